"""A heading's unit is read whole."""

import pytest

from coldguide.analysis.readers.tables.headings import readings
from coldguide.analysis.readers.tables.units import find_unit


@pytest.mark.parametrize(
    ("heading", "name", "symbol"),
    [
        ("Loss (dB/m)", "loss", "dB/m"),
        ("Loss [dB m⁻¹]", "loss", "dB/m"),
        ("Loss_dB_m", "loss", "dB/m"),
        ("Loss / dB/cm", "loss", "dB/cm"),
        ("Loss_dB_per_inch", "loss", "dB/in"),
        ("LossdBperFoot", "loss", "dB/ft"),
        ("Attenuation in dB per 100 ft", "attenuation", "dB/100ft"),
        ("Level (dBm)", "level", "dBm"),
        ("S2,1 (Mesh Pass=2) [Magnitude / dB]", "s21magnitude", "dB"),
        ("S2,1 (3) [Magnitude in dB]", "s21magnitude", "dB"),
        ("S21 [dB] (length=100)", "s21", "dB"),
        ("S (21) [dB]", "s21", "dB"),
        ("T/K", "t", "K"),
        ("T_W/K", "tw", "K"),
        ("Input A/K", "inputa", "K"),
        ("Hot (T/K)", "hott", "K"),
        ("V/mV", "v", "mV"),
        ("Heater_V_mV", "heaterv", "mV"),
        ("I (amperes)", "i", "A"),
        ("k/(W/m/K)", "k", "W/m/K"),
        ("K (W/mK)", "k", "W/m/K"),
        ("k_W_mK", "k", "W/m/K"),
        ("k / W m^-1 K^-1", "k", "W/m/K"),
        ("Conductivity W/(m K)", "conductivity", "W/m/K"),
        ("Conductivity (W/K-m)", "conductivity", "W/m/K"),
        ("W/m/K", "", "W/m/K"),
    ],
)
def test_a_unit_is_found(heading, name, symbol):
    found = [(way.name, way.unit.symbol) for way in readings(heading) if way.unit]
    assert (name, symbol) in found
    assert {unit for _, unit in found} == {symbol}


@pytest.mark.parametrize(
    "heading",
    [
        *("Conductance (uW/K)", "Conductance [W / K]", "G_uW_per_K", "G_uW_K", "G uW/K", "G/(uW/K)", "W/K"),
        *("G / uW K-1", "G (mW·K⁻¹)", "G uW/(K)", "GuWperK", "Seebeck Coef. (µV/K)", "dR/dT (Ohms/K)"),
        *("Cp J/mol K", "h (W/(m2 K))", "alpha (1/K)", "alpha (K-1)", "alpha 1/K", "Slope (Pa/K)", "v (m/s)"),
        *("Drift (mK/min)", "Drift_K_per_s", "Rth (K/W)", "Rth K/mW", "Slope (dB/GHz)", "CONDUCTANCE (UW/K)"),
    ],
)
def test_a_units_tail_is_not_the_unit(heading):
    assert [way.unit for way in readings(heading) if way.unit] == []


@pytest.mark.parametrize(("text", "per_metre"), [("dB/cm", 100), ("dB/inch", 39.37008), ("dB/ft", 3.28084)])
def test_a_loss_per_length_is_scaled_to_metres(text, per_metre):
    assert find_unit(text).scale == pytest.approx(per_metre, rel=1e-6)


@pytest.mark.parametrize("heading", ["Resistance", "Res.", "Input A", "Input C", "Channel_F"])
def test_a_name_is_not_taken_for_a_unit(heading):
    assert not any(way.unit for way in readings(heading))
