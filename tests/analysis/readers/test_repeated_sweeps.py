"""Blocks of one file are taken together if they agree, and are listed if they do not."""

import re
from pathlib import Path

import numpy as np
import pytest

from coldguide.analysis import InputError, Layout, Section, fit_loss, get_waveguide, read_sweep
from coldguide.analysis.theory.waveguides import wall_loss

SECTION = Section(get_waveguide("WR-28"), 0.1)
GHZ = np.linspace(26.5, 40, 21)
S21 = -1.2 * SECTION.length * wall_loss(SECTION.guide, GHZ * 1e9, 1e6)
PLAIN = "f (GHz),S21 (dB)\n"


def lines(form, level=S21, part=slice(None)):
    return [form.format(*point) + "\n" for point in zip(GHZ[part], level[part], strict=True)]


def read(*pieces, ports=None, **layout):
    Path("a.csv").write_text("".join("".join(piece) for piece in pieces))
    return read_sweep("a.csv", Layout(**layout), ports=ports)


def fit(sweep):
    return fit_loss(SECTION, sweep, conductivity=1e6)


def interleaved(*curves):
    return [line for group in zip(*curves, strict=True) for line in group]


FORMS = {
    "restart": lambda a, b: [PLAIN, lines("{},{}", a), lines("{},{}", b)],
    "headings again": lambda a, b: [PLAIN, lines("{},{}", a), PLAIN, lines("{},{}", b)],
    "temperature": lambda a, b: ["f (GHz),S21 (dB),T (C)\n", lines("{},{},21.5", a), lines("{},{},21.6", b)],
    "reading": lambda a, b: ["f (GHz),S21 (dB),n\n", interleaved(lines("{},{},1", a), lines("{},{},2", b))],
    "text": lambda a, b: ["mat," + PLAIN, interleaved(lines("cu,{},{}", a), lines("ss,{},{}", b))],
    "short": lambda a, b: ["len," + PLAIN, lines("1,{},{}", a, slice(9)), lines("2,{},{}", b)],
    "two bands": lambda a, b: [
        "len," + PLAIN,
        lines("1,{},{}", a, slice(10)),
        lines("2,{},{}", b, slice(10, 21)),
    ],
    "touching": lambda a, b: [
        "len," + PLAIN,
        lines("1,{},{}", a, slice(11)),
        lines("2,{},{}", b, slice(10, 21)),
    ],
    "labelled once": lambda a, b: ["mat," + PLAIN, "cu", lines(",{},{}", a), "ss", lines(",{},{}", b)],
}


@pytest.mark.parametrize("form", FORMS)
def test_blocks_that_agree_are_one_sweep(form):
    result = fit(read(*FORMS[form](S21 * 1.001, S21 * 0.999)))
    assert result.factor == pytest.approx(1.2, rel=1e-3)
    assert len(result.frequency) >= 21
    (warning,) = result.warnings
    assert "2 blocks that agree" in warning


@pytest.mark.parametrize("form", FORMS)
def test_blocks_that_differ_are_listed_and_one_is_chosen(form):
    pieces = FORMS[form](S21 * 0.95, S21)
    with pytest.raises(InputError, match=r"several tables: 'block 1'.*'block 2'"):
        read(*pieces)
    result = fit(read(*pieces, sheet=2))
    assert (result.factor, result.warnings) == (pytest.approx(1.2), ())


@pytest.mark.parametrize("form", FORMS)
def test_noise_does_not_part_repeats_or_join_samples(form):
    for seed in range(10):
        one, other = S21 + np.random.default_rng(seed).normal(0, 0.01, (2, 21))
        assert "blocks that agree" in read(*FORMS[form](one, other)).notes[0]
        with pytest.raises(InputError, match="several tables"):
            read(*FORMS[form](one - S21 / 2, other))


@pytest.mark.parametrize("form", ["restart", "headings again"])
def test_the_spread_of_repeats_is_in_the_uncertainty(form):
    assert read(*FORMS[form](S21 + 0.004, S21 - 0.004)).level_u_db == pytest.approx(0.004)


def test_a_set_ups_large_loss_does_not_hide_the_sample():
    with pytest.raises(InputError, match="several tables"):
        read(*FORMS["restart"](0 * S21 - 40, S21 - 40))


def test_a_word_chooses_its_repeats():
    pieces = [
        "mat []," + PLAIN,
        lines("cu,{},{}", S21 / 2),
        lines("ss,{},{}"),
        lines("ss,{},{}", S21 - 0.001),
    ]
    with pytest.raises(InputError, match=r"mat=cu.*mat=ss"):
        read(*pieces)
    assert len(read(*pieces, sheet="ss").frequency) == 42


def test_a_parameter_at_a_single_frequency_is_listed():
    with pytest.raises(InputError, match=re.escape("'block 3' (len=100 mm)")):
        read("len [mm]," + PLAIN, "50,33,-0.25\n75,33,-0.38\n100,33,-0.5\n")


def test_a_column_that_cannot_part_the_rows_is_named():
    sweep = read("len," + PLAIN, "1,30,-1\n2,30,-2\n3,35,-3\n4,35,-4\n")
    assert "the rows differ in column 1 'len'" in sweep.notes[0]


def test_row_numbers_are_no_parameter():
    assert read("n," + PLAIN, [f"{at},{line}" for at, line in enumerate(lines("{},{}"))]).notes == ()


@pytest.mark.parametrize(("thru", "warnings"), [(0, 0), (-0.02, 1), (-0.2, 1)])
def test_a_raw_s21_beside_a_loss_per_length(thru, warnings):
    rows = [f"{f},{s21 + thru},{-s21 * 0.254}\n" for f, s21 in zip(GHZ, S21, strict=True)]
    notes = read("f (GHz),S21 (dB),Loss_dB_per_inch\n", rows).notes
    assert ["'Loss_dB_per_inch' differs" in note for note in notes] == [True] * warnings


def test_a_missing_trace_is_named_by_its_ports():
    with pytest.raises(InputError, match=r"found no S31 column .* --column s21=COLUMN"):
        read(PLAIN, lines("{},{}"), ports=(1, 3))
