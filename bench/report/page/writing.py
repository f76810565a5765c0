"""Putting a report and its plots on the disk."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from ....analysis import InputError, LengthsFit, Section
from ....analysis.type_checks import type_checked
from ...runs.files import real_path
from ...runs.given import Given
from ...runs.inputs import Fit
from ...runs.records import REPORT
from ..saving import protect_inputs, save
from ..subject import Run, Subject
from .html import render_page
from .pictures import Picture, comparisons_of, pictures_of

_COMPARISON = "comparison.html"


@type_checked
def write_report(*runs: Run, out: str | PathLike[str] | None = None) -> Path:
    """Write the report of a run, or a comparison of several, and return its path.

    A run is its folder, that of a saved fit, or a result from ``run`` or ``fit_run``. By default the page is
    ``report.html`` in that folder, or ``comparison.html`` here. Its plots are saved beside it as SVG and PNG.
    """
    if not runs:
        raise InputError("a report needs at least one run")
    subjects = [Subject.of_run(run) for run in runs]
    folders = [subject.folder for subject in subjects if subject.folder]
    own = [real_path(folder / REPORT) for folder in folders]
    path = Path(out) if out is not None else folders[0] / REPORT if len(runs) == 1 else Path(_COMPARISON)
    if real_path(path) in own and len(runs) == 1 and not subjects[0].refitted:
        return write_own_report(subjects[0])
    if real_path(path) in own:
        raise InputError(
            f"{path} is kept for the run's own report, as it was configured; choose another name"
        )
    return _write(path, subjects, f"{path.stem}-")


@type_checked
def write_fit_report(
    path: str | PathLike[str],
    fit: Fit,
    section: Section,
    *,
    name: str = "",
    labels: Sequence[str] = (),
    origin: Sequence[str] = (),
    inputs: Iterable[str | PathLike[str]] | str | PathLike[str] = (),
) -> Path:
    """Write the report of a fit that has no run folder, with its plot beside it, and return its path.

    ``labels`` are those of any runs that it was made from, and ``origin`` says what was read, a line each.
    None of ``inputs`` is ever written over, nor shown with its folder. A value that equals its default is
    marked as a default.
    """
    samples = [(each, each.section) for each in fit.fits] if isinstance(fit, LengthsFit) else [(fit, section)]
    given = [Given.evident_in(*sample) for sample in samples]
    files = [inputs] if isinstance(inputs, str | PathLike) else list(inputs)
    subject = Subject(name, section, fit, fit.warnings, labels, given, tuple(origin), files)
    return write_report_of(Path(path), subject)


def write_report_of(path: Path, subject: Subject) -> Path:
    return _write(path, [subject], f"{path.stem}-")


def write_own_report(subject: Subject) -> Path:
    """The report that belongs in a run's folder."""
    assert subject.folder
    return _write(subject.folder / REPORT, [subject], "")


def discard_own_report(folder: Path) -> None:
    pictures = (f"{stem}.{ending}" for stem in ("plot", "trace", "cool-down") for ending in ("svg", "png"))
    for name in (REPORT, *pictures):
        (folder / name).unlink(missing_ok=True)


def _write(path: Path, subjects: Sequence[Subject], prefix: str) -> Path:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write a report to {path}: its name must end in .html")
    pictures = [pictures_of(subject) for subject in subjects]
    comparisons = comparisons_of(subjects) if len(subjects) > 1 else {}
    files = {path: render_page(subjects, pictures, comparisons).encode()}
    files |= _picture_files(path.parent, prefix, comparisons if len(subjects) > 1 else pictures[0])
    for each in files:
        protect_inputs(each, (file for subject in subjects for file in subject.files))
    for each, data in files.items():
        save(each, data)
    return path


def _picture_files(folder: Path, prefix: str, pictures: Mapping[str, Picture]) -> dict[Path, bytes]:
    return {
        folder / f"{prefix}{stem}.{ending}": data
        for stem, picture in pictures.items()
        for ending, data in picture.files.items()
    }
