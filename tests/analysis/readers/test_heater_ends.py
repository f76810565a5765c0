"""Which of a table's temperatures give the sample's ends. In each log they are at 4 K and 20 K."""

from pathlib import Path

import pytest

from coldguide.analysis import InputError, Layout, read_heater_log, read_material


def saved(*lines):
    Path("log.csv").write_text("\n".join(lines), encoding="utf-8")
    return "log.csv"


def log(headings, *rows):
    """Each row is at 10 mW more than the last, and each column in kelvin."""
    first = ",".join(["P (mW)", *(f"{heading} (K)" for heading in headings.split(","))])
    return saved(first, *(f"{10 * n},{row}" for n, row in enumerate(rows, 1)))


@pytest.mark.parametrize(
    ("headings", "rows", "columns", "said"),
    [
        ("T_plate,T_bar,Delta T", ["3,12,16"], {}, "'T_plate (K)' was not used, and is 1 K from"),
        ("T_mean,Delta T,T_bath", ["12,16,3"], {}, "--column cold=4"),
        ("T_plate,a,b", ["3,12,16"], {"mean": 3, "rise": 4}, "'T_plate (K)' was not used"),
        ("T_plate,T_sample,Delta T", ["3,12,16"], {"mean": 3}, "'T_plate (K)' was not used"),
        ("T_plate,T_bar,Delta T", ["4,13,16"], {"cold": 2}, "'T_bar (K)' was not used"),
        ("T_plate,x,dT", ["4,12,0.01"], {"mean": 3}, None),
        ("T_plate,T_avg,Delta T", ["4,20,16"], {"rise": 4}, "'T_avg (K)' was not used"),
        ("T hot,T bath,Delta T", ["20,4,15.6"], {}, "--column rise=4"),
        ("T base,Delta T,T_still", ["4,16,9"], {}, "--column hot=4"),
        ("T base,Delta T,T_sample", ["4,16,12"], {}, "'T_sample (K)' was not used"),
        ("T base,Delta T,T2", ["4,16,290"], {}, "'T2 (K)' was not used"),
        ("T base,dT,T2", ["4,16,290", "4,20,290"], {}, "'T2 (K)' was not used"),
        ("T base,Delta T,T2", ["4,0.01,20", "4,0.01,25"], {}, "'Delta T (K)' was not used"),
        ("T base,dT,T2", ["4,0.01,20", "4,0.02,25"], {}, None),
        ("T base,dT,Delta T", ["4,0.01,16"], {}, None),
        ("T base,dT", ["4,16"], {}, "'dT (K)' was taken for the rise"),
        ("T hot,dT", ["20,16"], {}, "'dT (K)' was taken for the rise"),
        ("T base,dT", ["4,16"], {"rise": 3}, None),
        ("T base,T_bar", ["4,12"], {}, "taken for the mean"),
        ("T base,T_mean", ["4,12"], {}, "taken for the mean"),
        ("T base,T_mean,Delta T", ["4,20,16"], {}, "taken for the hot end"),
        ("T base,T_avg,dT", ["4,20,0.01"], {}, "taken for the hot end"),
        ("T base,T mid", ["4,20"], {}, "taken for the hot end"),
        ("T base,Ch A - Ch B", ["4,20"], {}, "hot=3 or rise=3"),
    ],
)
def test_the_surest_columns_give_the_ends_and_doubts_are_said(headings, rows, columns, said):
    steps = read_heater_log(log(headings, *rows), Layout(columns))
    assert (steps.cold[0], steps.hot[0]) == pytest.approx((4, 20))
    assert said in " ".join(steps.notes) if said else steps.notes == ()


def test_a_small_rise_about_a_mean_far_above_the_bath():
    steps = read_heater_log(log("T_bath,T_bar,Delta T", "4,20,1", "4,40,1"))
    assert (steps.cold.tolist(), steps.hot.tolist()) == ([19.5, 39.5], [20.5, 40.5])


def test_the_mean_and_the_rise_outrank_a_given_cold_end():
    steps = read_heater_log(log("T_bar,Delta T", "12,16"), cold=3)
    assert (steps.cold[0], steps.hot[0]) == (4, 20)
    assert steps.notes == ("--cold was not used, since log.csv gives the mean and the rise",)
    assert "as given" not in " ".join(steps.origin)


@pytest.mark.parametrize(
    "heading",
    [
        *("T_sample - T_base", "T_sample - T_plate", "T_hot - T_stage", "Sample temp - Base temp", "T1-T2"),
        *("T_A - T_B", "T gradient", "Temperature drop", "Delta T1", "ΔT12"),
    ],
)
def test_a_difference_is_the_rise(heading):
    steps = read_heater_log(log(f"T base,{heading}", "4,16"))
    assert (steps.hot.tolist(), steps.notes) == ([20], ())


@pytest.mark.parametrize("heading", ["Sample W K", "Sensor_V_K", "Temp T1 (K)", "Hot plate temp (K)"])
def test_a_thermometer_is_no_difference_or_quotient(heading):
    assert read_heater_log(saved(f"P (mW),T base (K),{heading}", "10,4,20")).hot.tolist() == [20]


@pytest.mark.parametrize(
    ("headings", "rows", "said"),
    [
        ("T hot,dT", ["20,0.01"], "looks like an uncertainty; .* --column rise=3"),
        ("T hot,dT", ["6,0.5", "9,0.5"], "looks like an uncertainty"),
        ("D Temp,T base", ["20,4"], "input D, or the rise; give --column hot=2"),
    ],
)
def test_a_doubtful_rise_is_refused(headings, rows, said):
    with pytest.raises(InputError, match=said):
        read_heater_log(log(headings, *rows))


@pytest.mark.parametrize(
    ("headings", "columns", "kelvin", "said"),
    [
        ("T_plate (K),Delta T (K)", {}, (5, 12), "'T_plate (K)' plus half of column 2"),
        ("T_hot (K),T1-T2 (K)", {}, (3, 8), "'T_hot (K)' less half of column 2"),
        ("T_plate (K),Delta T (K)", {"temperature": 1}, (4, 10), "temperature from column 1"),
        ("T_plate (K),n", {}, (4, 10), "names one end"),
        ("T (K),Delta T (K)", {}, (4, 10), "temperature from column 1"),
    ],
)
def test_a_k_table_at_one_end_is_moved_to_the_middle(headings, columns, kelvin, said):
    material = read_material(saved(f"{headings},k (W/m/K)", "4,2,1", "10,4,2"), Layout(columns))
    assert material.valid_range("thermal_conductivity") == kelvin
    assert said in material.source("thermal_conductivity")
