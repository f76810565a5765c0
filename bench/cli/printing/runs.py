"""The outcome of a run on stdout."""

from ....analysis import LossFit, ThermalFit
from ...report.wording import describe_section, how_it_ended, labelled
from ...runs.evaluation import describe_difference
from ...runs.records import REPORT
from ...runs.result import RunResult
from ...station.operator import say
from ...text import format_duration, printable
from .fits import THERMAL_HEADINGS, show_factor, show_loss_table
from .terminal import line, show_json, show_warnings, table


def finish(result: RunResult, *, as_json: bool) -> int:
    """Print the outcome of a run, and return the exit status."""
    if as_json:
        show_json(result.summary())
    else:
        show_run(result)
    if result.status == "complete":
        return 0
    for text in how_it_ended(result):
        say(printable(text))
    return 1


def show_run(result: RunResult, *, with_files: bool = True) -> None:
    sample = describe_section(result.section)
    line()
    line(labelled(result.labels, f"{result.name}: {sample}" if result.name else sample))
    if isinstance(result.fit, LossFit):
        show_loss_table(result.fit)
    elif result.steps:
        _thermal_table(result)
    if result.fit:
        show_factor(result.fit, result.section, [result.given])
    if (difference := describe_difference(result)) and difference not in result.warnings:
        line(f"Note: {difference}")
    show_warnings(result.warnings)
    if with_files:
        line(f"Bench time {format_duration(result.bench_seconds)}. Run folder: {result.run}")
        if (result.run / REPORT).exists():
            line(f"Report: {result.run / REPORT}")


def _thermal_table(result: RunResult) -> None:
    rows = []
    for step in result.summary()["steps"]:
        measured, theory = step["theta_w_per_m"], step["theory_w_per_m"]
        fitted = (
            [f"{measured:.5g}", f"{theory:.5g}", f"{measured / theory:.4f}"]
            if theory
            else ["", "", "left out"]
        )
        readings = [f"{step['power_w'] * 1e3:#.5g}", f"{step['cold_k']:.4f}", f"{step['hot_k']:.4f}"]
        rows.append([str(step["number"]), *readings, *fitted])
    table(["Step", *THERMAL_HEADINGS], rows)
    if isinstance(fit := result.fit, ThermalFit) and fit.corrections:
        line("Corrections, in per cent of the conducted heat:")
        shares = [100 * heat / fit.conducted for heat in fit.corrections.values()]
        table(
            ["Hot, K", *(name.capitalize() for name in fit.corrections)],
            (
                [f"{hot:.3f}", *(f"{share:+.3f}" for share in row)]
                for hot, *row in zip(fit.hot, *shares, strict=True)
            ),
        )
