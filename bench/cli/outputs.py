"""Where a fit goes: to stdout, with what was read for it, and to the files that were asked for."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...analysis import InputError, LengthsFit, LossFit, Section, ThermalFit, fit_lengths
from ..report.export import export_fit, point_columns
from ..report.means import Fit
from ..report.saving import protect_inputs
from ..report.wording import describe_sample, labelled
from ..runs.result import fit_summary
from .fit_options import OutputOptions
from .printing.fits import show_lengths, show_loss_fit, show_thermal_fit
from .printing.terminal import line, show_json, show_lines


@dataclass(frozen=True)
class Outputs:
    """What the options ask for. None of ``inputs`` may be written over."""

    exports: Sequence[Path]
    asked: OutputOptions
    inputs: Sequence[Path | str | None]

    def __post_init__(self) -> None:
        protect([*self.exports, self.asked.plot, self.asked.report], self.inputs)

    def draw(
        self, fit: Fit, section: Section, name: str, origin: Sequence[str], labels: Sequence[str] = ()
    ) -> None:
        if self.asked.plot:
            from ..report.plots.files import save_figure
            from ..report.plots.fit import fit_figure

            save_figure(fit_figure(fit, section, name, labels), self.asked.plot)
        if self.asked.report:
            from ..report import write_fit_report

            inputs = filter(None, self.inputs)
            write_fit_report(
                self.asked.report, fit, section, name=name, labels=labels, origin=origin, inputs=inputs
            )


def protect(outputs: Sequence[Path | None], inputs: Sequence[Path | str | None]) -> None:
    for output in filter(None, outputs):
        protect_inputs(output, filter(None, inputs))


def finish_fit(
    fit: LossFit | ThermalFit,
    section: Section,
    name: str,
    origin: Sequence[str],
    outputs: Outputs,
) -> None:
    for path in outputs.exports:
        export_fit(path, fit, section, name=name)
    outputs.draw(fit, section, name, origin)
    if outputs.asked.as_json:
        summary = fit_summary(fit) | {"read": list(origin)}
        if isinstance(fit, ThermalFit):
            columns = point_columns(fit)
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            summary["steps"] = [dict(zip(columns, row, strict=True)) for row in rows]
        show_json(summary)
        return
    show_lines(f"Read: {text}" for text in origin)
    if isinstance(fit, LossFit):
        show_loss_fit(fit, section)
    else:
        show_thermal_fit(fit, section)


def finish_lengths(
    fits: Sequence[LossFit],
    sources: Sequence[Path],
    origin: Sequence[str],
    outputs: Outputs,
    labels: Sequence[str] = (),
) -> None:
    """Fit the samples together. ``sources`` are their files or run folders, and ``labels`` those runs'."""
    for one, other in itertools.combinations(sources, 2):
        if one.samefile(other):
            raise InputError(f"{other} is given twice; each sample needs a measurement of its own")
    fit, section, names = fit_lengths(fits), fits[0].section, [str(source) for source in sources]
    outputs.draw(fit, section, ", ".join(source.resolve().name for source in sources), origin, labels)
    if outputs.asked.as_json:
        whole = {"simulated": "SIMULATED" in labels, "read": list(origin)}
        show_json(_lengths_summary(fit, names) | whole)
    else:
        show_lines(f"Read: {text}" for text in origin)
        line(labelled(labels, describe_sample(fit, section)))
        show_lengths(fit, names)


def _lengths_summary(fit: LengthsFit, names: Sequence[str]) -> dict[str, object]:
    own = {key: getattr(fit, key) for key in ("flange_db", "flange_u_db", "loss_db_per_m", "loss_u_db_per_m")}
    samples = [
        {"name": name, "length_m": each.section.length, "residual_db": residual} | fit_summary(each)
        for name, each, residual in zip(names, fit.fits, fit.residual_db, strict=True)
    ]
    return fit_summary(fit) | own | {"frequency_hz": fit.frequency, "samples": samples}
