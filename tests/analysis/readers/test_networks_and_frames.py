"""A scikit-rf network and a pandas frame give what their files give."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skrf
import traces

from coldguide.analysis import (
    InputError,
    Layout,
    Section,
    fit_lengths,
    fit_loss,
    get_waveguide,
    read_heater_log,
    read_sweep,
)

READINGS = Path(__file__).parents[2] / "fixtures/format-2/hold-resumed/readings.csv"
WR22 = Section(get_waveguide("WR-22"), 0.023)


def network(section=traces.WR28, *, unit="GHz", extra=0.0, order=slice(None), ports=2):
    """S12 and S22 are unlike S21 and S11, so that a wrong port shows."""
    sweep = traces.sweep(1, section, points=101, extra=extra)
    s = np.full((101, 4, 4), 0.01 + 0j)
    s[:, 1, 0] = 10 ** (sweep.transmission_db / 20) * np.exp(1j * np.arange(101))
    s[:, 0, 0] = 0.4
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-rf warns of frequencies that do not ascend
        frequency = skrf.Frequency.from_f(sweep.frequency[order], unit="Hz")
        frequency.unit = unit
        return skrf.Network(frequency=frequency, s=s[order, :ports, :ports], name="sample")


def saved(network):
    network = network.copy()
    network.frequency.unit = "GHz"  # Touchstone has no THz
    network.write_touchstone(name := f"saved.s{network.nports}p")
    return read_sweep(name)


@pytest.mark.filterwarnings("ignore:Frequency values")
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)], ids=["up", "down"])
@pytest.mark.parametrize("unit", ["Hz", "kHz", "MHz", "GHz", "THz"])
def test_a_network_gives_what_its_file_gives(unit, order):
    sample = network(unit=unit, order=order)
    before = sample.s.copy(), sample.f.copy()
    direct, filed = (fit_loss(traces.WR28, each) for each in (sample, saved(sample)))
    assert direct.factor == pytest.approx(traces.FACTOR, abs=0.005)
    assert (direct.factor, direct.factor_u) == pytest.approx((filed.factor, filed.factor_u), rel=1e-9)
    assert direct.frequency == pytest.approx(filed.frequency, rel=1e-12)
    assert direct.warnings == filed.warnings
    assert "S11 reaches -8.0 dB" in direct.warnings[0]
    assert np.array_equal(sample.s, before[0])
    assert np.array_equal(sample.f, before[1])


def test_a_network_serves_as_the_thru_and_in_a_fit_of_lengths():
    thru = network(order=slice(None, None, 2), unit="MHz")
    thru.s[:, 1, 0] = 10 ** (-3 / 20)
    sections = [Section(traces.WR28.guide, length) for length in (0.05, 0.2)]
    direct, filed, mixed = (
        fit_lengths(
            [fit_loss(each, read(network(each, extra=3.1)), thru=read_thru(thru)) for each in sections]
        )
        for read, read_thru in [
            (skrf.Network.copy, skrf.Network.copy),
            (saved, saved),
            (saved, skrf.Network.copy),
        ]
    )
    assert (direct.factor, direct.flange_db) == pytest.approx((traces.FACTOR, 0.1), abs=0.005)
    for other in (filed, mixed):
        assert (direct.factor, direct.factor_u) == pytest.approx((other.factor, other.factor_u), rel=1e-9)
        assert direct.warnings == other.warnings


def changed(sample, at, value):
    sample.s[at] = value
    return sample


@pytest.mark.filterwarnings("ignore:Frequency values")
@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (network(ports=1), "the Network 'sample' is a 1-port; a loss fit needs a two-port's S21"),
        (changed(network(), (100, 1, 0), np.nan), "S21 at 40 GHz is not a number"),
        (changed(network(), (0, 0, 0), np.inf), "S11 at 26.5 GHz is not a number"),
        (changed(network(), (0, 1, 0), 0), "the transmission at 26.5 GHz is zero"),
        (network(order=[0, 1, 3, 2, 4]), "point 3: the frequencies must all ascend, or all descend"),
    ],
)
def test_a_network_is_refused_where_its_file_is(faulty, message):
    with pytest.raises(InputError, match=re.escape(message)):
        fit_loss(traces.WR28, faulty)
    with pytest.raises(InputError):
        fit_loss(traces.WR28, saved(faulty))


def test_an_empty_or_mixed_mode_network_is_refused():
    mixed = network()
    mixed.port_modes = np.array(["D", "C"])
    for faulty, cause in [
        (skrf.Network(), "empty"),
        (network(order=slice(0)), "empty"),
        (mixed, "mixed-mode"),
    ]:
        with pytest.raises(InputError, match=f"is {cause}"):
            fit_loss(traces.WR28, network(), thru=faulty)


def test_two_ports_of_a_larger_network_can_be_fitted():
    with pytest.raises(InputError, match="is a 4-port; a loss fit needs a two-port's S21; choose two ports"):
        fit_loss(traces.WR28, network(ports=4))
    chosen = network(ports=4).subnetwork([0, 1])
    assert fit_loss(traces.WR28, chosen).factor == fit_loss(traces.WR28, network()).factor


STEPS = pd.DataFrame({"Power (mW)": [1, 2, 4], "T_hot (K)": [15.5, 21.25, 29.0], "T_cold (mK)": [4200] * 3})
BY_NUMBER = Layout({"power": 1, "hot": 2, "cold": 3}, {"power": "mW", "hot": "K", "cold": "mK"})
NAME_AND_UNIT = pd.MultiIndex.from_tuples([("Power", "mW"), ("T_hot", "K"), ("T_cold", "mK")])
STEP_FRAMES = {
    "plain": (STEPS, None),
    "nullable": (STEPS.convert_dtypes(), None),
    "single precision": (STEPS.astype("float32"), None),
    "text": (STEPS.astype(str), None),
    "objects": (STEPS.astype(object), None),
    "categories": (STEPS.astype("category"), None),
    "decimal commas": (STEPS.map(lambda value: str(value).replace(".", ",")), None),
    "a column of notes": (STEPS.assign(note=['a; b, "c"', "two\nlines", "# 1 2 3"]), None),
    "an empty row": (STEPS.reindex([0, 9, 1, 2]), None),
    "power in the index": (STEPS.set_index("Power (mW)"), None),
    "two columns in the index": (STEPS.set_index(["Power (mW)", "T_hot (K)"]), None),
    "repeated labels": (STEPS.set_axis([7, 7, 7]), None),
    "text labels": (STEPS.set_axis(["a", "b", "c"]), None),
    "units under the names": (STEPS.set_axis(NAME_AND_UNIT, axis=1), None),
    "headings over two lines": (STEPS.rename(columns=lambda name: name.replace(" ", "\n")), None),
    "integer headings": (pd.DataFrame(STEPS.to_numpy()), BY_NUMBER),
    "chosen by number": (STEPS.set_axis(["a", "b", "c"], axis=1), BY_NUMBER),
    "chosen by name": (STEPS.assign(**{"Hot (K)": 99.0}), Layout({"hot": "T_hot"})),
}


@pytest.mark.parametrize("form", STEP_FRAMES)
def test_a_frame_of_steps(form):
    frame, layout = STEP_FRAMES[form]
    before = frame.copy(deep=True)
    steps = read_heater_log(frame, layout)
    expected = np.array([[1e-3, 2e-3, 4e-3], [15.5, 21.25, 29], [4.2] * 3])
    assert np.array([steps.power, steps.hot, steps.cold]) == pytest.approx(expected, rel=1e-12)
    assert steps.origin[0].startswith("the DataFrame, 3 rows")
    pd.testing.assert_frame_equal(frame, before)


def test_a_row_with_a_gap_is_skipped_and_named_by_its_label():
    frame = STEPS.convert_dtypes().set_axis([10, 20, 30])
    frame.loc[20, "T_hot (K)"] = pd.NA
    steps = read_heater_log(frame)
    assert steps.hot.tolist() == [15.5, 29]
    assert steps.notes == ("the DataFrame: skipped 1 row with empty cells, the first at row 20",)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(), "the DataFrame is empty"),
        (STEPS.iloc[:0], "the DataFrame is empty"),
        (STEPS * np.nan, "has no row with a number"),
        (STEPS.astype(object).replace(21.25, "warm"), "row 1, column 2 'T_hot (K)': 'warm' is not a number"),
        (STEPS.replace(29.0, np.inf), "row 2, column 2 'T_hot (K)': 'inf' is not a number"),
        (STEPS.rename(columns={"Power (mW)": "Power"}), "'Power' names no unit"),
        (pd.DataFrame(STEPS.to_numpy()), "the columns have no headings"),
        (STEPS["Power (mW)"], "path must be a path or a DataFrame (from pandas), not a Series"),
    ],
)
def test_a_faulty_frame(frame, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_heater_log(frame)


def timed(start):
    """From a run's readings to the same with its seconds counted from ``start``."""
    return lambda log: log.assign(Time=start + pd.to_timedelta(log["Time (s)"], "s")).drop(columns="Time (s)")


MIDNIGHT = timed(pd.Timestamp("2024-03-30 23:59:00"))
LOG_FRAMES = {
    "as read": lambda log: log,
    "nullable": lambda log: log.convert_dtypes(),
    "seconds in the index": lambda log: log.set_index("Time (s)"),
    "newest first": lambda log: log[::-1],
    "datetimes": MIDNIGHT,
    "datetimes in the index": lambda log: MIDNIGHT(log).set_index("Time"),
    "datetimes in a nameless index": lambda log: MIDNIGHT(log).set_index("Time").rename_axis(None),
    "the end of summer time": timed(pd.Timestamp("2024-10-27 00:59:00Z").tz_convert("Europe/Madrid")),
    "timedeltas": timed(pd.Timedelta(0)),
    "timedeltas in the index": lambda log: (
        timed(pd.Timedelta(-60, "s"))(log).set_index("Time").rename_axis(None)
    ),
}


@pytest.mark.parametrize("form", LOG_FRAMES)
def test_the_readings_of_a_run_give_the_same_fit_through_pandas(form):
    frame = LOG_FRAMES[form](pd.read_csv(READINGS, comment="#"))
    before = frame.copy(deep=True)
    direct, filed = (read_heater_log(each).fit(WR22) for each in (frame, READINGS))
    assert (direct.factor, direct.factor_u) == pytest.approx((filed.factor, filed.factor_u), rel=1e-6)
    assert (direct.points, direct.warnings) == (filed.points, filed.warnings)
    pd.testing.assert_frame_equal(frame, before)
