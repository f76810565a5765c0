"""Heater logs, sensor curves and k(T) tables."""

from pathlib import Path

import numpy as np
import pytest

from coldguide.analysis import InputError, Layout, read_heater_log, read_material, read_sensor_curve

CURVE = """Sensor Model:   CX-1050
Serial Number:  X12345
Interpolation Method: Lagrangian
Data Format:    {}      (Log Ohms/Kelvin)
SetPoint Limit: 325.      (Kelvin)
Number of Breakpoints:   3

No.   Units      Temperature (K)

  1  2.0       30.0
  2  3.0       10.
  3  4.0       .5
"""


def saved(text, name="log.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def curve(form=4, change=("", "")):
    return read_sensor_curve(saved(CURVE.format(form).replace(*change), "x.340"))


@pytest.mark.parametrize(("form", "reading"), [(1, 2.5e-3), (2, 2.5), (3, 2.5), (4, 316.227766)])
def test_a_curve_takes_ohms_or_volts(form, reading):
    assert curve(form).kelvin(reading) == pytest.approx(20)


@pytest.mark.parametrize("ohms", [99, 10001, 0, -1, np.nan])
def test_a_curve_is_not_extrapolated(ohms):
    assert curve().kelvin([100, 10000]).tolist() == [30, 0.5]
    with pytest.raises(InputError, match=r"outside the curve x\.340, 100 to 10000 ohm"):
        curve().kelvin([1000, ohms])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("Data Format", "Form"), "Data Format"),
        (("  3  4.0       .5\n", ""), "2 breakpoints, but its header says 3"),
        (("4.0", "2.5"), "line 12: the curve turns back"),
        (("10.", "ten"), "line 11"),
        (("4.0", "4000"), "log ohms"),
    ],
)
def test_a_faulty_curve(change, message):
    with pytest.raises(InputError, match=message):
        curve(4, change)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Heater power [mW],T_hot [K],T_cold [K]\n10,20,4", {}),
        ("Dissipated power (mW),T_hot_avg (K),T_cryostat (K)\n10,20,4", {}),
        ("PowermW,ThotK,TcoldmK\n10,20,4000", {}),
        ("Q_W,Th_K,Tc_K\n0.01,20,4", {}),
        ("Voltage (V),Current (mA),Sample temperature (K),Base (K)\n-1,-10,20,4", {}),
        ("V_heater (mV),I_heater (µA),T (hot) (°C),T bath (mK)\n1000,10000,-253.15,4000", {}),
        ("I (mA),Temperature (K)\n10,20", {"resistance": 100, "cold": 4}),
        ("Heater (V),Input A (K),Setpoint (K)\n1,20,21", {"resistance": 100, "cold": 4}),
        ("t (s),P (mW),T (K),Cold head (K)\n900,10,20,4", {}),
        ("Time,P (mW),Hot (K),Cold (K)\n10:30,0,4.02,4\nlater,10,20.02,4", {}),
        ("P (W),Hot (K),Cold (K)\n-2e-9,3.9,4\n0.01,19.9,4", {}),
        (
            "#Procedure: <os.system>\n#Parameters:\n#\tNotes: \n#\tPower: 1 W, Hot: 2 K\n#Data:\n"
            "Power (W),Hot (K),Cold (K),Sample (top)\n0.01,20,4,nan",
            {},
        ),
    ],
)
def test_ten_milliwatts_from_20_to_4_kelvin(text, options):
    steps = read_heater_log(saved(text), **options)
    np.testing.assert_allclose([steps.power, steps.hot, steps.cold], [[0.01], [20], [4]])
    assert steps.notes == ()


def test_sensors_in_ohms_and_volts():
    log = saved("V (V),I (mA),Hot (K),R_hot (kΩ),Cold diode (V)\n1,10,99,0.1,3.5\n")
    steps = read_heater_log(log, hot_curve=curve(4), cold_curve=curve(2))
    np.testing.assert_allclose([steps.power, steps.hot, steps.cold], [[0.01], [30], [5.25]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Power,Hot (K),Cold (K)\n10,20,4", "--unit power="),
        ("Power (?W),Hot (K),Cold (K)\n10,20,4", r"'\?W' is not a unit"),
        ("Power (dBm),Hot (K),Cold (K)\n10,20,4", "--column power="),
        ("P (mW),R_hot,Cold (K)\n10,200,4", "--column hot="),
        ("P (mW),Hot (K),Cold (R)\n10,20,4", "--unit cold="),
        ("P (mW),Hot (K)\n10,20", "--cold 4K"),
        ("I (mA),Hot (K),Cold (K)\n10,20,4", "--resistance"),
        ("P (mW),T1 (K),T2 (K)\n10,20,4", "--column hot=2 or hot=3"),
        ("P (mW),T1 (K),T2 (K),Cold (K),dT (K)\n10,20,9,4,0.01", "--column hot=2 or hot=3"),
        ("P (mW),G (uW/K),Cold (K)\n10,625,4", "--column hot="),
        ("P (mW),Hot (ohm),Cold (K)\n10,200,4", "--hot-curve"),
        ("P (mW),Hot (K),Cold (K)\n10,20,4\n20,30,0", "line 3, column 3 .* not above 0 K"),
        ("P (mW),Hot (K),Cold (K)\n10,4,20", "line 2, column 2 .* swapped"),
        ("P (mW),Hot (K),Cold (K)\n10,20,4\n-5,9,4", "line 3, column 1 .* negative"),
        ("P (mW),Hot (K),Cold (K)\n0,4,4", "no step has a power"),
        ("P (mW),Hot (K),Cold (K)\n" + "".join(f"1,{5 + n},4\n" for n in range(9)), "--column time="),
        ("Time,P (mW),Hot (K),Cold (K)\n" + "20:00,1,5,4\n" * 9, "line 2, column 1 .* hh:mm:ss"),
    ],
)
def test_a_doubtful_log_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_heater_log(saved(text))


def test_a_layout_settles_it():
    layout = Layout({"hot": "t2", "cold": 2, "power": "none"}, {"current": "mA"})
    steps = read_heater_log(saved("P (W),T1 (K),T2 (K),I\n7,4,20,10"), layout, resistance=100)
    np.testing.assert_allclose([steps.power, steps.hot, steps.cold], [[0.01], [20], [4]])


def test_temperatures_with_no_unit_are_kelvin_with_a_warning():
    steps = read_heater_log(saved("P_mW,T_h,T_c\n10,20,4"), Layout(units={"cold": "K"}))
    assert (steps.hot[0], steps.cold[0]) == (20, 4)
    assert "--unit hot=" in steps.notes[0]


def test_t_c_is_not_celsius_beside_t_h():
    steps = read_heater_log(saved("P_mW,T_h,T_c\n10,20,4"))
    assert (steps.hot[0], steps.cold[0]) == (20, 4)


LEVELS = [(0.0, 4.0), (1.0, 11.0), (4.0, 20.0), (9.0, 30.0)]
OFFSET = 0.05


def raw_log(tau=60.0, holds=(300, 900, 900, 900), noise=0.002, drift=0.0, seed=1):
    """A first-order approach to each of LEVELS. ``drift`` is in K/s, during the last step."""
    rng, kelvin, rows = np.random.default_rng(seed), 4.0, []
    for (power, final), hold in zip(LEVELS, holds, strict=True):
        seconds = np.arange(hold)
        hot = final + (kelvin - final) * np.exp(-seconds / tau) + drift * seconds * (final == 30)
        kelvin = hot[-1]
        rows.append(np.c_[power * rng.normal(1, 1e-3, hold) + rng.normal(0, 1e-6, hold), hot + OFFSET])
    power, hot = np.concatenate(rows).T
    count = len(hot)
    return np.c_[np.arange(count), power, hot + rng.normal(0, noise, count), rng.normal(4, noise, count)]


def read_raw(rows, stamp=str, heading="Time (s)", separator=","):
    lines = [[stamp(int(t)), *(f"{value:.7f}" for value in rest)] for t, *rest in rows]
    lines.insert(0, [heading, "P (mW)", "Hot (K)", "Cold (K)"])
    return read_heater_log(saved("\n".join(map(separator.join, lines))))


@pytest.mark.parametrize("noise", [0, 0.002, 0.02])
@pytest.mark.parametrize("tau", [0.01, 30, 100])
def test_steady_steps_are_found_and_the_offset_taken_off(tau, noise):
    steps = read_raw(raw_log(tau, noise=noise))
    assert steps.power == pytest.approx([1e-3, 4e-3, 9e-3], rel=1e-3)
    assert steps.hot == pytest.approx([11, 20, 30], abs=0.015)
    assert steps.notes == ()


@pytest.mark.parametrize(
    "change",
    [{"holds": (300, 900, 900, 150)}, {"holds": (300, 900, 900, 5)}, {"drift": 1e-4}, {"drift": -1e-4}],
)
def test_an_unsettled_or_slowly_drifting_step_is_left_out(change):
    steps = read_raw(raw_log(**change))
    assert steps.hot == pytest.approx([11, 20], abs=0.01)
    (note,) = steps.notes
    assert "from 2100 s was left out" in note


@pytest.mark.parametrize("tau", [600, 1e4, 1e6])
def test_a_log_that_never_settles_is_refused(tau):
    with pytest.raises(InputError, match="no heated step is steady"):
        read_raw(raw_log(tau))


def test_a_loop_that_holds_the_temperature_must_settle_its_power():
    rows = raw_log(tau=5)
    rows[300:1200, 1] *= 1 + 3 * np.exp(-np.arange(900) / 40)
    rows[2100:, 1] *= 1.02 - 0.02 * np.arange(900) / 900
    steps = read_raw(rows)
    assert steps.power == pytest.approx([1e-3, 4e-3], rel=1e-3)


def test_dropouts_do_not_enter_a_step():
    rows = raw_log()
    rows[[1150, 1160], 2], rows[2050, 1] = 0, 0
    steps = read_raw(rows)
    assert steps.hot == pytest.approx([11, 20, 30], abs=0.01)
    assert steps.power == pytest.approx([1e-3, 4e-3, 9e-3], rel=1e-3)
    assert "skipped 2 rows at 0 K" in steps.notes[0]


@pytest.mark.parametrize(
    ("form", "separator", "direction"),
    [("%Y-%m-%d %H:%M:%S", " ", 1), ("%d.%m.%Y %H:%M:%S", ";", -1), ("%m/%d/%y %I:%M:%S %p", ",", 1)],
)
def test_time_stamps_across_midnight(form, separator, direction):
    def stamp(second):
        return (np.datetime64("2015-01-02T23:30:00") + np.timedelta64(int(second), "s")).item().strftime(form)

    steps = read_raw(raw_log(drift=1e-4)[::direction], stamp, "Timestamp", separator)
    assert steps.hot == pytest.approx([11, 20], abs=0.01)
    assert "from 2100 s" in steps.notes[0]


def test_time_that_runs_backwards_is_refused():
    rows = raw_log()
    rows[1000:, 0] -= 500
    with pytest.raises(InputError, match=r"line 1002, column 1 .* out of order"):
        read_raw(rows)


@pytest.mark.parametrize(
    "heading", ["k (W/m-K)", "k(T) [W/(m K)]", "κ (W m⁻¹ K⁻¹)", "k_W_per_mK", "Thermal Conductivity (W/m*K)"]
)
def test_a_k_table_is_straight_lines_within_its_own_range(heading):
    material = read_material(saved(f"Doe 1999\nT (K),{heading},k/T\n10,3,.3\n2,1,.5\n10,5,.5\n20,4,.2\n"))
    assert material.valid_range("thermal_conductivity") == (2, 20)
    assert material.conductivity_integral(2, 20) == pytest.approx(8 * 2.5 + 10 * 4)
    assert material.hot_temperature(2, 40) == pytest.approx(15)
    assert material.source("thermal_conductivity").startswith("Doe 1999")
    with pytest.raises(InputError, match="2 K to 20 K"):
        material.thermal_conductivity(20.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T (K),k\n4,1\n9,2", "--unit conductivity="),
        ("T (K),k/T\n4,1\n9,2", "--column conductivity="),
        ("T (K),k (W/m/K)\n4,1\n9,-2", "line 3, column 2"),
        ("T (K),k (W/m/K)\n4,1\n4,2", "needs 2 to"),
    ],
)
def test_a_doubtful_k_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_material(saved(text))
