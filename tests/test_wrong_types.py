"""A wrong type gets an ``InputError`` that names the argument, while near types still pass."""

import inspect
import pickle
import re
from pathlib import Path
from unittest import mock

import benches
import numpy as np
import pandas as pd
import pytest

from coldguide import analysis, bench
from coldguide.analysis import (
    Baseline,
    InputError,
    Lead,
    Parasitics,
    Section,
    Sweep,
    ThermalBreak,
    fit_lengths,
    fit_loss,
    fit_thermal,
    get_material,
    get_waveguide,
    read_heater_log,
    read_sweep,
)

GUIDE = get_waveguide("WR-28")
SECTION = Section(GUIDE, 0.1)
HERTZ = np.linspace(27e9, 39e9, 21)
SWEEP = Sweep(HERTZ, -1.2 * SECTION.loss(HERTZ))
FIT = fit_loss(SECTION, SWEEP)
LINK = ThermalBreak(GUIDE, hot=50, cold=10)
POINTS = {"power": [1e-3, 2e-3], "cold": 4, "hot": [20, 30]}
PUBLIC = [getattr(analysis, name) for name in analysis.__all__ if name != "InputError"]
# The classes of the bench are what it returns, and write_report takes any number of runs.
PUBLIC += [getattr(bench, name) for name in bench.__all__ if name.islower() and name != "write_report"]


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.__name__)
def test_every_argument_of_every_public_name_is_checked(function):
    for name in inspect.signature(function).parameters:
        with pytest.raises(InputError, match=f"^{function.__name__}: {name} must be .+, not an object$"):
            function(**{name: object()})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_loss("WR-28", SWEEP), "fit_loss: section must be a Section, not 'WR-28'"),
        (lambda: fit_loss(None, SWEEP), "section must be a Section, not None"),
        (lambda: fit_loss(SWEEP, SECTION), "section must be a Section, not a Sweep"),
        (lambda: fit_loss(SECTION, Path("a.s2p")), "sweep must be a Sweep (from read_sweep)"),
        (
            lambda: fit_loss(SECTION, pd.DataFrame({"frequency": HERTZ, "transmission_db": HERTZ})),
            "not a DataFrame",
        ),
        (lambda: fit_loss(SECTION, SWEEP, thru=[]), "thru must be a Sweep"),
        (lambda: fit_loss(SECTION, SWEEP, band=(27e9,)), "band must be a list of 2 (each a number) or None"),
        (lambda: fit_loss(SECTION, SWEEP, keep_outliers="no"), "keep_outliers must be True or False"),
        (lambda: fit_lengths(FIT), "fits must be a list (each a LossFit), not a LossFit"),
        (lambda: fit_lengths([FIT, SWEEP]), "not [a LossFit, a Sweep]"),
        (lambda: fit_lengths(iter([FIT, fit_loss(Section(GUIDE, 0.2), SWEEP)])), "fits must be a list"),
        (lambda: Section("WR-28", 0.1), "guide must be a Waveguide (from get_waveguide), not 'WR-28'"),
        (lambda: Section(GUIDE, "100 mm"), "length must be a number, not '100 mm'"),
        (lambda: Section(GUIDE, np.ones(2)), "length must be a number, not an array"),
        (lambda: Section(GUIDE, 0.1, material=None), "material must be a Material"),
        (lambda: Sweep(HERTZ, HERTZ * 1j), "transmission_db must be real numbers, not an array of complex"),
        (lambda: SECTION.heat_load("4 K", 50), "Section.heat_load: cold must be real numbers, not '4 K'"),
        (lambda: SECTION.heat_load(None, 50), "cold must be real numbers, not None"),
        (lambda: LINK.design("50 mm"), "ThermalBreak.design: length must be a number"),
        (lambda: fit_thermal(SECTION, **POINTS, tolerances={"wall": 0}), "tolerances must be a Tolerances"),
        (lambda: get_waveguide(28), "name must be a string, not 28"),
        (lambda: read_sweep(0), "path must be a path, not 0"),
        (lambda: read_heater_log([[1, 2], [3, 4]]), "not [[1, 2], [3, 4]]"),
        (lambda: bench.write_report("first", 2), "write_report: runs must be a path or a RunResult, not 2"),
        (lambda: bench.write_report("first", out=2), "out must be a path or None, not 2"),
        (lambda: bench.write_fit_report("a.html", FIT, SECTION, origin="read"), "origin must be a list"),
        (lambda: bench.fit_run("first", tolerances={"wall": "1 um"}), "a dict (from a string to a number)"),
        (lambda: bench.fit_run("first", tolerances={"lenght": 0}), "did you mean 'length'?"),
    ],
)
def test_the_message_names_the_argument_and_what_it_takes(call, message):
    with pytest.raises(InputError, match=re.escape(message)):
        call()


def test_a_bad_value_or_a_missing_argument_is_not_blamed_on_a_type():
    with pytest.raises(InputError, match="the length must be above zero"):
        Section(GUIDE, np.array(-1.0))
    with pytest.raises(TypeError, match="missing 1 required"):
        fit_loss(SECTION)
    with pytest.raises(TypeError, match="positional arguments"):
        fit_loss(SECTION, SWEEP, SWEEP)


def test_near_types_give_the_same_answers():
    section = Section(GUIDE, np.array(0.1))
    sweep = Sweep(list(map(repr, HERTZ.tolist())), pd.Series(SWEEP.transmission_db), notes=["a note"])
    fit = fit_loss(section, sweep, temperature=np.int64(300), band=[26e9, 40e9], keep_outliers=1)
    assert (fit.factor, fit.warnings) == (pytest.approx(1.2), ("a note",))
    assert ThermalBreak(GUIDE, hot=50, cold=10, frequencies=30e9).frequency.tolist() == [30e9]
    assert Parasitics(leads=[Lead(get_material("copper"), 1e-4, 1, count=2.0)]).leads[0].count == 2


def test_an_empty_value_serves_for_an_empty_default():
    assert ThermalBreak(GUIDE, hot=50, cold=10, plating=False, roughness=0) == LINK
    assert (Parasitics(leads=None, hot_joint=None), Baseline(4, None)) == (Parasitics(), Baseline(4))
    assert fit_loss(SECTION, SWEEP, tolerances={}).factor_u == FIT.factor_u
    assert bench.design(LINK, length=0.1, measured=None).design.length == 0.1


def test_a_material_class_of_ones_own_stands_in():
    class Constant:
        title = "2 W/(m K)"

        def conductivity_integral(self, cold, hot):
            return 2 * (hot - cold)

    section = Section(GUIDE, 0.1, material=Constant())
    assert section.heat_load(4, 14) == pytest.approx(20 * section.area / 0.1)


def test_a_mock_stands_in_for_the_operator():
    operator = mock.Mock(wraps=benches.Quiet())
    assert bench.run(benches.loss(), simulate=True, operator=operator).status == "complete"
    assert operator.note.called


def test_checked_names_still_go_to_another_process():
    assert pickle.loads(pickle.dumps((fit_loss, GUIDE))) == (fit_loss, GUIDE)
