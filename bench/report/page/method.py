"""The method of one fit, as a paragraph for a paper, and the references that it cites by number."""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from ....analysis import LengthsFit, LossFit, ThermalFit
from ....analysis.fits.thermal.point_errors import STORED_HEAT
from ...runs.inputs import Fit, is_balanced, is_shipped
from ...runs.passes import taken_down
from ...runs.records import SweepStep
from ..accounting import guessed_share, listed, percent, value_text
from ..subject import Subject
from ..wording import format_factor

_YEBES = (
    "J. D. Gallego, I. Malo, I. López and C. Diez González, “Thermal Conductivity and Electrical Loss of "
    "Thin Wall Millimeter Wave Stainless Steel Waveguides”, Observatorio de Yebes, report IT-CDT 2015-14 "
    "(2015)."
)
_GUM = (
    "Joint Committee for Guides in Metrology, “Evaluation of measurement data: Guide to the expression of "
    "uncertainty in measurement”, JCGM 100:2008."
)
# A source of materials.toml by how it begins, and the same in full.
_IN_FULL = {
    "NIST fit": "NIST, Cryogenic Material Properties database, "
    "https://trc.nist.gov/cryogenics/materials/materialproperties.htm",
    "NIST Monograph 177": "N. J. Simon, E. S. Drexler and R. P. Reed, “Properties of Copper and Copper "
    "Alloys at Cryogenic Temperatures”, NIST Monograph 177 (1992)",
    "IT-CDT 2015-14": "reference [1],",
}
_CAVEATS = {
    "SIMULATED": "These data come from a simulation, and no sample was measured.",
    "REPLAYED": "They are a replay of an earlier run's record.",
    **dict.fromkeys(
        ("INCOMPLETE", "ABORTED", "FAILED"), "The run was not completed, and only its finished part is used."
    ),
}
_PATHS = {"lead conduction": "conduction along leads", "radiation": "radiation", "joints": "joints"}
_CORRECTIONS = _PATHS | {"lead heating": "heat made in the leads", "diode heat": "the diode sensor's heat"}
_ZEROED = "with no power the hot sensor reads"  # how a table's reader says that it took off an offset


def references(subject: Subject) -> list[str]:
    fit, material = subject.fit, subject.section.material
    quantity = "thermal_conductivity" if isinstance(fit, ThermalFit) else "resistivity"
    if not isinstance(fit, ThermalFit) and _against_a_given_conductivity(subject):
        return [_YEBES, _GUM]
    source = subject.shareable(material.source(quantity))
    for short, full in _IN_FULL.items():
        if is_shipped(material) and source.startswith(short):
            source = full + source.removeprefix(short)
    return [_YEBES, _GUM, f"{quantity.replace('_', ' ').capitalize()} of {material.title}: {source}."]


def method(subject: Subject) -> str:
    fit = subject.fit
    assert fit
    caveats = dict.fromkeys(_CAVEATS[label] for label in subject.labels if label in _CAVEATS)
    if isinstance(fit, LengthsFit) and caveats:
        caveats = [f"Some or all of the runs are {listed([label.lower() for label in subject.labels])}."]
    body = _thermal(subject, fit) if isinstance(fit, ThermalFit) else _loss(subject, fit)
    return " ".join([*caveats, *body, *_uncertainty(subject, fit)])


def _stated(subject: Subject, name: str) -> str:
    """An input's values, of which a default says that it is one."""
    found = (each for each in subject.inputs if each.name == name)
    texts = (value_text(each) + " (assumed)" * (each.origin == "default") for each in found)
    return listed(list(dict.fromkeys(texts)))


def _guide(subject: Subject) -> str:
    material = f" in {_stated(subject, 'material')}" if is_shipped(subject.section.material) else ""
    return f"{subject.section.guide.name} waveguide{material}"


def _two_digits(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return format_factor(rounded, rounded).split()[0]


def _kelvins(values: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{each:.3g} K" for each in (values.min(), values.max())))


def _thermal(subject: Subject, fit: ThermalFit) -> Iterator[str]:
    cold = f"{'at' if subject.given[0].cold is None else 'taken to be at'} {_kelvins(fit.cold)}"
    hot = f"{fit.points} points from {_kelvins(fit.hot)}" if fit.points > 1 else _kelvins(fit.hot)
    yield (
        f"The heat conducted by {_stated(subject, 'length')} of {_guide(subject)}, with a wall of "
        f"{_stated(subject, 'wall')}, was found as in [1], with its cold end {cold} and its hot end "
        f"at {hot}."
    )
    yield from _heating(subject, fit)
    if is_balanced(fit):
        fitted = ["the stray heat"] * (fit.stray_heat_u is not None)
        fitted += ["the offset between the sensors"] * (fit.offset is not None)
        also = f", and also fitted {listed(fitted)}" if fitted else ""
        yield f"An energy balance over the raw readings allowed for stored heat{also}."
    elif subject.stored or any(line.startswith(_ZEROED) for line in subject.origin):
        yield "Each point was taken as steady, and the sensors were matched with the heater off."
    else:
        yield "Each point was taken as steady."
    yield from _corrections(fit)
    yield (
        f"The conductivity integral is {format_factor(fit.factor, fit.factor_u, '±')} times that of the "
        f"reference curve [3]{', as a weighted mean over the points' * (fit.points > 1)}."
    )


def _heating(subject: Subject, fit: ThermalFit) -> Iterator[str]:
    """By what the run did, which may be less than its config planned."""
    stored = subject.stored
    thermal = stored and not stored.manifest.script and stored.config.thermal
    again = len({each.hot for each in fit.closures})
    which = (
        "Each point was" if again == fit.points else "One point was" if again == 1 else f"{again} points were"
    )
    if not (stored and thermal):
        if stored:
            yield "A script drove the heater, and the steady points were found in its readings."
        elif is_balanced(fit):
            yield "The steady points were found in a log of the readings."
        if again:
            yield f"{which} visited again, as a check on stored heat."
    elif not thermal.temperatures:
        yield "At each point the heater's power was set, and the temperature was left to settle."
    else:
        fitted = {step.number for step in subject.result.steps if step.settled} if subject.result else set()
        down = len(fitted & {step.number for step in taken_down(stored.steps) if step.settled})
        if down:
            way = (
                "while the sample cooled" if down >= fit.points else f"{down} of them while the sample cooled"
            )
        else:
            way = "on the way up" if (np.diff(fit.hot) > 0).all() else "in the order of the table"
        yield f"The points were held by feedback, {way}."
        if again:
            back = "up" if down >= fit.points else "back" if down else "down"
            yield f"{which} held again on the way {back}, as a check on stored heat."


def _corrections(fit: ThermalFit) -> Iterator[str]:
    found = {STORED_HEAT, "lead storage", *["stray heat"] * (fit.stray_heat_u is not None)}
    made = [
        f"{_CORRECTIONS.get(name, name)} (up to {_two_digits(100 * np.abs(heat / fit.conducted).max())} %)"
        for name, heat in fit.corrections.items()
        if name not in found
    ]
    if made:
        yield f"The heat was corrected for {listed(made)}."
    if omitted := [text for name, text in _PATHS.items() if name not in fit.corrections]:
        yield f"No correction was made for {listed(omitted).replace(' and ', ' or ')}."


def _against_a_given_conductivity(subject: Subject) -> bool:
    return not any(each.name == "temperature" for each in subject.inputs)


def _loss(subject: Subject, fit: LossFit | LengthsFit) -> Iterator[str]:
    fits = fit.fits if isinstance(fit, LengthsFit) else (fit,)
    low, high = min(each.frequency[0] for each in fits), max(each.frequency[-1] for each in fits)
    given = _against_a_given_conductivity(subject)
    yield (
        f"The loss of {_stated(subject, 'length')} of {_guide(subject)} was found from {low / 1e9:.4g} GHz "
        f"to {high / 1e9:.4g} GHz{'' if given else ', at ' + _stated(subject, 'temperature')}."
    )
    yield from _sweeping(subject)
    glitches = sum(int(each.glitch.sum()) for each in fits)
    if glitches:
        yield f"Glitches were left out: {glitches} of the {fit.points + glitches} points."
    else:
        yield f"All {fit.points} points in that band were fitted."
    theory = (
        "the TE10 loss of smooth walls [1] with a conductivity of "
        f"{fit.conductivity / 1e6:.4g} MS/m{'' if given else ' [3]'}"
    )
    factor = format_factor(fit.factor, fit.factor_u, "±")
    if isinstance(fit, LengthsFit):
        flanges = format_factor(fit.flange_db, fit.flange_u_db, "±")
        yield (
            f"By weighted least squares over the {len(fits)} samples, the walls lose {factor} times "
            f"{theory}, and each sample's flanges {flanges} dB besides."
        )
    else:
        yield f"By unweighted least squares through the origin, the loss is {factor} times {theory}."
        if not subject.given[0].per_metre:
            yield "That includes any loss in the flanges."


def _sweeping(subject: Subject) -> Iterator[str]:
    if stored := subject.stored:
        steps = [step for step in stored.steps if isinstance(step, SweepStep)]
        samples = [step for step in steps if step.kind == "sample"]

        def between_thrus(sample: SweepStep) -> bool:
            own = [step for step in steps if step.thru_set == sample.thru_set]
            first = min(step.number for step in own if step.kind == "sample")
            return {step.number < first for step in own if step.kind == "thru"} == {True, False}

        swept = f"The mean of {len(samples)} sweeps" if len(samples) > 1 else "One sweep"
        thru = "thrus taken before and after it, interpolated in time"
        yield f"{swept} was normalised to {thru if all(map(between_thrus, samples)) else 'a thru'}."
    elif all(each.per_metre for each in subject.given):
        yield "The data were a loss per length, which was multiplied by the length."
    elif (thrus := {each.thru for each in subject.given}) == {True}:
        yield f"{'Each' if len(subject.given) > 1 else 'The'} sweep was normalised to a thru."
    elif thrus == {False}:
        yield "No thru was subtracted."


def _uncertainty(subject: Subject, fit: Fit) -> Iterator[str]:
    largest = [
        f"{term.name} ({_two_digits(100 * term.u / abs(fit.factor))} %)"
        for term in fit.budget[:2]
        if fit.factor
    ]
    terms = f", and its largest term{'s are' if len(largest) > 1 else ' is'} {listed(largest)}" * bool(
        largest
    )
    yield f"The uncertainty is a combined standard uncertainty [2]{terms}."
    if share := guessed_share(fit, subject.tolerances):
        yield f"Terms that rest on assumed tolerances make up {percent(share)} of its variance."
    yield f"The analysis was made with coldguide {version('coldguide')}."
