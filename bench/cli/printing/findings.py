"""What ``coldguide check`` found, on stdout."""

from ...actions.check import CheckResult, Finding
from ...report.wording import labelled
from ...text import format_duration
from .terminal import line, show_warnings, table


def show_findings(result: CheckResult, *, simulated: bool) -> None:
    rows = [(found.name, found.model, found.resource, _outcome(found)) for found in result.instruments]
    table(["", "Model", "Address", "Result"], rows, justify="left")
    for found in {found.resource: found for found in result.instruments}.values():
        line(f"{found.resource} is {found.identity or 'not identified'}")
        line(f"  Its driver is {found.driver}")
    for found in result.instruments:
        if found.problem:
            line(f"{found.name}: {found.problem}")
            line(f"  {found.remedy}")
    for setting in result.settings:
        line(f"Found: {setting}")
    for protection in result.protections:
        line(f"Protection: {protection}")
    show_warnings(result.warnings)
    if result.if_pc_died:
        line(result.if_pc_died)
    if result.expected_seconds is not None:
        duration = format_duration(result.expected_seconds)
        line(f"A run from now would take about {duration}, if {result.expected_if}.")
    verdict = "All instruments answer. Nothing was switched on." if result.ok else "Not ready to run."
    line(labelled(["SIMULATED"] if simulated else [], verdict))


def _outcome(found: Finding) -> str:
    return "FAILED" if found.problem else ", ".join(filter(None, ["ok", found.reading]))
