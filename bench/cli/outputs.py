"""Where a fit goes: to stdout, with what was read for it, and to the files that were asked for."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...analysis import InputError, LengthsFit, LossFit, Section, Sweep, ThermalFit, fit_lengths
from ..report.export import export_fit, point_columns
from ..report.saving import protect_inputs
from ..report.status import labels_of
from ..report.wording import describe_sample, labelled
from ..runs.files import real_path
from ..runs.given import Given
from ..runs.glance import glance_at
from ..runs.inputs import Fit
from ..runs.records import REPORT
from ..runs.result import basis_summary, fit_summary
from ..runs.saved_fit import FileMeasurement, require_new
from .fit_options import OutputOptions
from .printing.fits import show_lengths, show_loss_fit, show_thermal_fit
from .printing.terminal import line, show_json, show_lines


@dataclass(frozen=True)
class Outputs:
    """What the options ask for. None of ``inputs`` may be written over.

    ``out`` is a new folder, in which to save the fit.
    """

    exports: Sequence[Path]
    asked: OutputOptions
    inputs: Sequence[Path | str | None]
    out: Path | None = None

    def __post_init__(self) -> None:
        protect(files := [*self.exports, self.asked.plot, self.asked.report], self.inputs)
        if self.out is not None:
            require_new(self.out)
            for file in filter(None, files):
                if real_path(file).is_relative_to(real_path(self.out)):
                    raise InputError(f"{file} is in the folder of --out, which gets its own report and table")

    def draw(
        self,
        fit: Fit,
        section: Section,
        name: str,
        origin: Sequence[str],
        given: Sequence[Given],
        labels: Sequence[str] = (),
    ) -> None:
        if self.asked.plot:
            from ..report.plots.files import save_figure
            from ..report.plots.fit import fit_figure

            save_figure(fit_figure(fit, section, name, labels), self.asked.plot)
        if self.asked.report:
            from ..report.page.writing import write_report_of
            from ..report.subject import Subject

            subject = Subject(name, section, fit, fit.warnings, labels, given, tuple(origin), self.files)
            write_report_of(self.asked.report, subject)

    @property
    def files(self) -> list[Path]:
        return [Path(each) for each in self.inputs if each]


def protect(outputs: Sequence[Path | None], inputs: Sequence[Path | str | None]) -> None:
    for output in filter(None, outputs):
        protect_inputs(output, filter(None, inputs))


def given_in_options(
    tolerances: Iterable[str],
    settings: Iterable[str] = (),
    *,
    material: str | None,
    wall: str | None = None,
    **facts: Any,
) -> Given:
    """``tolerances`` and a loss fit's ``settings`` name those that were typed. ``facts`` are other fields."""
    sample = [key for key, text in {"material": material, "wall": wall}.items() if text is not None]
    given = Given(**facts).stating("sample", sample)
    return given.stating("tolerances", tolerances).stating("loss", settings)


def finish_file(fit: LossFit | ThermalFit, measurement: FileMeasurement, outputs: Outputs) -> None:
    name, section, given = measurement.name, measurement.section, measurement.given
    origin, out = measurement.data.origin, outputs.out
    if isinstance(measurement.data, Sweep):
        given = replace(given, per_metre=measurement.data.per_metre)
    for path in outputs.exports:
        export_fit(path, fit, section, name=name)
    outputs.draw(fit, section, name, origin, [given])
    if out is not None:  # last, so that a command which has failed can be given again
        from ..actions.fit import save_fit

        save_fit(out, measurement, outputs.files)
    if outputs.asked.as_json:
        summary = fit_summary(fit) | basis_summary(fit, section, [given]) | {"read": list(origin)}
        if out is not None:
            summary["run"] = str(out)
        if isinstance(fit, ThermalFit):
            columns = point_columns(fit)
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            summary["steps"] = [dict(zip(columns, row, strict=True)) for row in rows]
        show_json(summary)
        return
    show_lines(f"Read: {text}" for text in origin)
    if isinstance(fit, LossFit):
        show_loss_fit(fit, section, given)
    else:
        show_thermal_fit(fit, section, given)
    if out is not None:
        show_lines([f"Saved in {out}", f"Report: {out / REPORT}"])


def finish_lengths(
    fits: Sequence[LossFit],
    sources: Sequence[Path],
    origin: Sequence[str],
    outputs: Outputs,
    labels: Sequence[str] = (),
    *,
    given: Sequence[Given],
) -> None:
    """Fit the samples together. ``sources`` are their files or run folders, and ``labels`` those runs'."""
    for one, other in itertools.combinations(sources, 2):
        if one.samefile(other):
            raise InputError(f"{other} is given twice; each sample needs a measurement of its own")
    fit, section, names = fit_lengths(fits), fits[0].section, [str(source) for source in sources]
    name = ", ".join(source.resolve().name for source in sources)
    outputs.draw(fit, section, name, origin or list(map(_describe_folder, sources)), given, labels)
    if outputs.asked.as_json:
        whole = {"simulated": "SIMULATED" in labels, "read": list(origin)}
        show_json(_lengths_summary(fit, names) | basis_summary(fit, section, given) | whole)
    else:
        show_lines(f"Read: {text}" for text in origin)
        line(labelled(labels, describe_sample(fit, section)))
        show_lengths(fit, names, given)


def _describe_folder(folder: Path) -> str:
    run = glance_at(folder)
    what = "a fit that was saved" if run.saved_fit else "a run that began"
    return f"{folder.resolve().name}: {labelled(labels_of(run), run.sample or '')}, {what} at {run.date}"


def _lengths_summary(fit: LengthsFit, names: Sequence[str]) -> dict[str, object]:
    own = {key: getattr(fit, key) for key in ("flange_db", "flange_u_db", "loss_db_per_m", "loss_u_db_per_m")}
    samples = [
        {"name": name, "length_m": each.section.length, "residual_db": residual} | fit_summary(each)
        for name, each, residual in zip(names, fit.fits, fit.residual_db, strict=True)
    ]
    return fit_summary(fit) | own | {"frequency_hz": fit.frequency, "samples": samples}
