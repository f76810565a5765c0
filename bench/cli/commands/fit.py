"""The commands that fit what has already been measured."""

import contextlib
import dataclasses
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..fit_options import (
    Exports,
    LossOptions,
    Out,
    OutputOptions,
    TableOptions,
    ToleranceValues,
    Wall,
    WallMaterial,
)
from ..option_groups import with_option_groups
from ..options import LENGTH, MATERIAL, USUAL_MATERIAL, USUAL_WALL, WALL, WAVEGUIDE, RunFolder, quantity

app = typer.Typer(help="Fit a stored run or a measurement file.", rich_markup_mode=None)

Curve = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="A calibration (.340, .dat, .tbl or CSV), for a column in ohms or volts."
    ),
]


@app.command()
@with_option_groups
def run(
    run: RunFolder,
    *,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the sample, parasitics and tolerances from this config."),
    ] = None,
    waveguide: Annotated[str | None, WAVEGUIDE] = None,
    length: Annotated[str | None, LENGTH] = None,
    wall: Annotated[str | None, WALL] = None,
    material: Annotated[str | None, MATERIAL] = None,
    loss_options: LossOptions,
    tolerances: ToleranceValues = None,
    table: TableOptions,
    exports: Exports = None,
    output: OutputOptions,
) -> None:
    """Fit a run's readings again, say with a corrected length. Its folder is not changed.

    Example: coldguide fit run runs/first --length 23.1mm
    """
    from ...actions.fit import fit_run
    from ...report.export import export_run
    from .. import unused_options
    from ..outputs import protect
    from ..printing.runs import show_run
    from ..printing.terminal import show_json

    layout, material_layout = table.layouts()
    layout.require_roles(["temperature", "conductivity"])
    result = fit_run(
        run,
        waveguide=None if waveguide is None else options.waveguide(waveguide),
        length=quantity("--length", length, "m"),
        wall=quantity("--wall", wall, "m"),
        material=None if material is None else options.material(material, material_layout),
        tolerances=options.tolerances(tolerances),
        config=config,
        **loss_options.given(),
    )
    unused_options.without_a_table(material)
    unused_options.in_fit(result.fit, tolerances)
    protect([output.plot, *(exports or [])], [material, config, *result.run.iterdir()])
    protect([output.report], [material, config])
    for path in exports or []:
        export_run(path, result)
    if output.plot:
        from ...report.plots.files import save_figure
        from ...report.plots.fit import run_figure

        save_figure(run_figure(result), output.plot)
    if output.report:
        from ...report import write_report

        write_report(result, out=output.report)
    if output.as_json:
        show_json(result.summary())
    else:
        show_run(result, with_files=False)


@app.command()
@with_option_groups
def loss(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Touchstone, CITIfile, or a table of S21 or loss.")
    ],
    *,
    waveguide: Annotated[str, WAVEGUIDE],
    lengths: Annotated[list[str], LENGTH],
    thrus: Annotated[
        list[Path] | None, typer.Option("--thru", metavar="FILE", help="The same set-up with no sample.")
    ] = None,
    ports: Annotated[
        str | None, typer.Option(metavar="IN,OUT", help="The sample's ports, if not 1,2. So 1,3 reads S31.")
    ] = None,
    material: WallMaterial = None,
    loss_options: LossOptions,
    tolerances: ToleranceValues = None,
    table: TableOptions,
    exports: Exports = None,
    out: Out = None,
    output: OutputOptions,
) -> None:
    """Fit a measured sweep against smooth-wall theory, over the waveguide's band.

    Several files, with a --length each, are fitted together, which tells flange loss from wall loss.

    Example: coldguide fit loss sample.s2p --thru thru.s2p --waveguide WR-28 --length 100mm
    """
    from ....analysis import InputError, Section, Tolerances, fit_loss, read_sweep
    from ....analysis.readers.sweeps.ports import parse_ports
    from ...runs.saved_fit import FileMeasurement
    from .. import unused_options
    from ..outputs import Outputs, finish_file, finish_lengths, given_in_options

    thrus = thrus or []
    _require_one_each("--length", lengths, files)
    if len(thrus) > 1:
        _require_one_each("--thru", thrus, files)
    if exports and len(files) > 1:
        raise InputError("--export saves one sample's points; for several lengths use --json or --report")
    if out is not None and len(files) > 1:
        raise InputError(
            "--out saves one sample; save each, and give their folders to `coldguide fit lengths`"
        )
    outputs = Outputs(exports or [], output, inputs=[*files, *thrus, material], out=out)
    layout, material_layout = table.layouts()
    guide = options.waveguide(waveguide)
    walls = options.material(USUAL_MATERIAL if material is None else material, material_layout)
    sections = [Section(guide, quantity("--length", length, "m"), material=walls) for length in lengths]
    settings, declared = loss_options.given(), Tolerances(**options.tolerances(tolerances))
    pair = None if ports is None else parse_ports(ports)
    sweeps, references = (
        [read_sweep(path, layout, ports=pair) for path in paths] for paths in (files, thrus)
    )
    fits = []
    for file, section, sweep, thru in zip(files, sections, sweeps, itertools.cycle(references or [None])):
        with options.blamed_on(str(file)) if len(files) > 1 else contextlib.nullcontext():
            fits.append(fit_loss(section, sweep, thru=thru, tolerances=declared, **settings))
    unused_options.in_fit(fits[0], tolerances)
    given = given_in_options(options.tolerances(tolerances), settings, material=material, thru=bool(thrus))
    if len(fits) == 1:
        sweep = sweeps[0].normalised(references[0]) if thrus else sweeps[0]
        finish_file(
            fits[0], FileMeasurement(files[0].name, sweep, sections[0], declared, given, settings), outputs
        )
    else:
        origin = [text for sweep in (*sweeps, *references) for text in sweep.origin]
        finish_lengths(fits, files, origin, outputs, given=[given] * len(fits))


@app.command()
@with_option_groups
def lengths(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN...", help="Loss runs of two or more lengths.")],
    *,
    corrected: Annotated[
        list[str] | None,
        typer.Option("--length", metavar="L", help="Each run's length, if not as configured."),
    ] = None,
    waveguide: Annotated[str | None, WAVEGUIDE] = None,
    material: Annotated[str | None, MATERIAL] = None,
    loss_options: LossOptions,
    tolerances: ToleranceValues = None,
    output: OutputOptions,
) -> None:
    """Fit loss runs of several lengths together, which tells flange loss from wall loss.

    Example: coldguide fit lengths runs/50mm runs/200mm
    """
    from ....analysis import InputError, LossFit
    from ...actions.fit import fit_run
    from .. import unused_options
    from ..outputs import Outputs, finish_lengths

    if corrected:
        _require_one_each("--length", corrected, runs)
    fits, labels, given = [], [], []
    for folder, length in itertools.zip_longest(runs, corrected or []):
        result = fit_run(
            folder,
            waveguide=None if waveguide is None else options.waveguide(waveguide),
            length=quantity("--length", length, "m"),
            material=None if material is None else options.material(material),
            tolerances=options.tolerances(tolerances),
            **loss_options.given(),
        )
        if not isinstance(result.fit, LossFit):
            raise InputError(f"{folder} is a thermal run; only loss runs are fitted as several lengths")
        fits.append(dataclasses.replace(result.fit, warnings=result.warnings))
        labels += result.labels
        given.append(result.given)
        unused_options.in_fit(result.fit, tolerances)
    outputs = Outputs([], output, inputs=[file for run in runs for file in run.iterdir()])
    finish_lengths(fits, runs, [], outputs, list(dict.fromkeys(labels)), given=given)


@app.command()
@with_option_groups
def thermal(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of heater steps, or a raw time log.")],
    *,
    waveguide: Annotated[str, WAVEGUIDE],
    length: Annotated[str, LENGTH],
    wall: Wall = None,
    material: WallMaterial = None,
    cold: Annotated[
        str | None, typer.Option(metavar="T", help="The cold end's temperature, if no column has it.")
    ] = None,
    resistance: Annotated[
        str | None, typer.Option(metavar="R", help="The heater's, if the log has only its current: 100ohm.")
    ] = None,
    hot_curve: Curve = None,
    cold_curve: Curve = None,
    tolerances: ToleranceValues = None,
    table: TableOptions,
    exports: Exports = None,
    out: Out = None,
    output: OutputOptions,
) -> None:
    """Fit a heater log against the material's conductivity integral.

    Example: coldguide fit thermal steps.csv --waveguide WR-22 --length 23mm --cold 4K
    """
    from ....analysis import Section, Tolerances, read_heater_log, read_sensor_curve
    from ...runs.saved_fit import FileMeasurement
    from .. import unused_options
    from ..outputs import Outputs, finish_file, given_in_options

    outputs = Outputs(exports or [], output, inputs=[file, material, hot_curve, cold_curve], out=out)
    layout, material_layout = table.layouts()
    section = Section(
        options.waveguide(waveguide),
        quantity("--length", length, "m"),
        quantity("--wall", USUAL_WALL if wall is None else wall, "m"),
        options.material(USUAL_MATERIAL if material is None else material, material_layout),
    )
    given = given_in_options(
        options.tolerances(tolerances),
        wall=wall,
        material=material,
        cold=quantity("--cold", cold, "K"),
        resistance=quantity("--resistance", resistance, "ohm"),
        hot_curve=hot_curve and hot_curve.name,
        cold_curve=cold_curve and cold_curve.name,
    )
    steps = read_heater_log(
        file,
        layout,
        cold=given.cold,
        resistance=given.resistance,
        hot_curve=read_sensor_curve(hot_curve) if hot_curve else None,
        cold_curve=read_sensor_curve(cold_curve) if cold_curve else None,
    )
    fit = steps.fit(section, tolerances=Tolerances(**options.tolerances(tolerances)))
    unused_options.in_fit(fit, tolerances)
    finish_file(fit, FileMeasurement(file.name, steps, section, fit.tolerances, given), outputs)


def _require_one_each(option: str, values: Sequence[object], samples: Sequence[Path]) -> None:
    from ....analysis import InputError

    if len(values) != len(samples):
        raise InputError(
            f"give one {option} for each sample, in order: {len(samples)} in all, not {len(values)}"
        )
