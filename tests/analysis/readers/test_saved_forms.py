"""One small table of each kind, saved in the ways that people save them."""

import contextlib
import io
import zipfile
from importlib.resources import files
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldguide.analysis import InputError, read_heater_log, read_material, read_sensor_curve, read_sweep
from coldguide.analysis.readers.text import read_text
from coldguide.bench.config.loading import load_config

SWEEP = [["Frequency (GHz)", "S21 (dB)"], [26.5, -1.25], [30.125, -1.125], [35.0, -0.975], [40.0, -0.9]]
STEPS = [["Power (µW)", "Hot (K)", "Cold (mK)"], [700.5, 10.06, 4002], [1900, 15.021, 4003.5]]
K_TABLE = [["T (K)", "k (mW/cm·K)"], [4.0, 2.725], [10.0, 9.0], [20.5, 22.0]]


def delimited(rows, separator=",", decimal=".", cell="{}", above=(), between=(), end="\n", tail=""):
    def show(value):
        return cell.format(value if isinstance(value, str) else repr(value).replace(".", decimal))

    lines = [separator.join(map(show, row)) + tail for row in rows]
    return end.join([*above, *lines[:2], *between, *lines[2:]]) + end


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def headed(rows, change):
    return [[change(heading) for heading in rows[0]], *rows[1:]]


def units_below(rows):
    names, units = zip(*(heading.rstrip(")").split(" (") for heading in rows[0]), strict=True)
    return [names, units, *rows[1:]]


ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250", "cp1251"]
SEPARATORS = [(",", "."), (", ", "."), ("\t", "."), (";", "."), (" ", "."), ("   ", ".")]
SEPARATORS += [(";", ","), ("\t", ","), (" ", ",")]
FORMS = {
    **{name: lambda rows, name=name: delimited(rows).encode(name) for name in ENCODINGS},
    **{f"{a!r} and {b!r}": lambda rows, a=a, b=b: delimited(rows, a, b) for a, b in SEPARATORS},
    "CRLF": lambda rows: delimited(rows, end="\r\n"),
    "CR": lambda rows: delimited(rows, end="\r"),
    "no last line end": lambda rows: delimited(rows).rstrip(),
    "quoted": lambda rows: delimited(rows, cell='"{}"'),
    "quoted decimal commas": lambda rows: delimited(rows, decimal=",", cell='"{}"'),
    "padded": lambda rows: delimited(rows, cell=" {} "),
    "aligned": lambda rows: delimited(rows, " ", cell="{:>18}"),
    "titles": lambda rows: delimited(rows, above=["Run 3 of 4, 2015", "", "Points,201", "Span,26.5,40"]),
    "Excel's sep line": lambda rows: delimited(rows, ";", ",", above=["sep=;"]),
    "comments": lambda rows: delimited(rows, above=["# 1,2", "! a"], between=['# 5" long, 2', "% b", "// c"]),
    "commented headings": lambda rows: "# " + delimited(rows, " "),
    "empty rows": lambda rows: delimited(rows, above=[",,"], between=["", ",", "  "]) + "\n\n",
    "trailing separators": lambda rows: delimited(rows, ";", ",", tail=";;"),
    "trailing separators on rows alone": lambda rows: delimited(rows, tail=",").replace(",\n", "\n", 1),
    "a remark on a row": lambda rows: delimited(rows).rstrip() + ",touched the cable\n",
    "a column of notes": lambda rows: delimited(
        [["Sample (top)", *rows[0]]] + [["a b", *r] for r in rows[1:]]
    ),
    "upper case": lambda rows: delimited(rows).upper(),
    "lower case": lambda rows: delimited(rows).lower(),
    "square brackets": lambda rows: delimited(rows).replace("(", "[").replace(")", "]"),
    "underscores": lambda rows: delimited(headed(rows, lambda h: h.replace(" (", "_").rstrip(")"))),
    "u for micro": lambda rows: delimited(rows).replace("µ", "u"),
    "a row of units": lambda rows: delimited(units_below(rows), "\t"),
    "units twice": lambda rows: delimited([rows[0], *units_below(rows)[1:]]),
    "columns reversed": lambda rows: delimited([row[::-1] for row in rows]),
    "typographic minus": lambda rows: delimited(rows).replace("-", "\u2212"),
    "a row of dashes": lambda rows: delimited([rows[0], ["-"] * len(rows[0]), *rows[1:]]),
    "a stray byte": lambda rows: b"# \xff\n" + delimited(rows).encode(),
    "xlsx": workbook,
    "xlsx with a cover": lambda rows: workbook(
        [["Notes"], [1, 2]], [["Title"], [], *([None, *r] for r in rows)]
    ),
    "xlsx of text": lambda rows: workbook([rows[0], *([str(cell) for cell in row] for row in rows[1:])]),
}


def saved(data, name="file.txt"):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return Path(name)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(form):
    sweep = read_sweep(saved(FORMS[form](SWEEP)))
    assert sweep.frequency == pytest.approx([26.5e9, 30.125e9, 35e9, 40e9], rel=1e-14)
    assert sweep.transmission_db == pytest.approx([-1.25, -1.125, -0.975, -0.9], rel=1e-14)
    steps = read_heater_log(saved(FORMS[form](STEPS)))
    expected = [[700.5e-6, 1.9e-3], [10.06, 15.021], [4.002, 4.0035]]
    np.testing.assert_allclose([steps.power, steps.hot, steps.cold], expected, rtol=1e-14)
    assert sweep.notes == steps.notes == ()
    material = read_material(saved(FORMS[form](K_TABLE)))
    trapezoids = 6 * (0.2725 + 0.9) / 2 + 10.5 * (0.9 + 2.2) / 2
    assert material.conductivity_integral(4, 20.5) == pytest.approx(trapezoids, rel=1e-12)


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS[:7])
def test_a_config_saved_by_notepad(encoding, end):
    text = (files("coldguide.configs") / "thermal-wr22-set-and-wait.toml").read_text()
    text = text.replace('"0.7 mW"', '"700 µW"').replace("[sample]", '[sample]\nname = "Größe"')
    config, _ = load_config(saved(text.replace("\n", end).encode(encoding)))
    assert (config.sample.name, config.thermal.powers[0]) == ("Größe", pytest.approx(0.7e-3))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Волновод из нержавеющей стали, первое измерение", "cp1251"), ("ステンレス導波管の測定です", "cp932")],
)
def test_a_code_page_of_another_script(text, encoding):
    assert read_text(saved(f"# {text}\n".encode(encoding))) == f"# {text}\n"


@pytest.mark.parametrize(
    ("text", "encoding"), [("波导样品", "cp936"), ("赣臂度醇" * 3, "cp936"), ("도파관 시료", "cp949")]
)
def test_a_few_words_are_read_in_this_computers_code_page(monkeypatch, text, encoding):
    monkeypatch.setattr("locale.getencoding", lambda: encoding)
    assert read_text(saved(text.encode(encoding))) == text


@given(
    rows=st.lists(
        st.tuples(st.floats(1, 1e3), st.floats(-200, -1e-3)), min_size=1, max_size=8, unique_by=lambda r: r[0]
    ),
    marks=st.sampled_from(SEPARATORS),
    encoding=st.sampled_from(ENCODINGS),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.lists(st.sampled_from(["", "Sample 2", "# 1 2", "! µ", "12 March 2015"]), max_size=3),
    between=st.lists(st.sampled_from(["", "# 1;2,3"]), max_size=2),
    trailing=st.booleans(),
    descending=st.booleans(),
)
@settings(max_examples=150)
def test_any_sweep_survives_any_mix_of_forms(
    rows, marks, encoding, end, above, between, trailing, descending
):
    table = [SWEEP[0], *sorted(rows, reverse=descending)]
    text = delimited(table, *marks, above=above, between=between, end=end, tail=marks[0] * trailing)
    sweep = read_sweep(saved(text.encode(encoding)))
    np.testing.assert_allclose(np.c_[sweep.frequency / 1e9, sweep.transmission_db], sorted(rows), rtol=1e-12)


@given(
    rows=st.lists(
        st.tuples(st.floats(50, 1e3), st.floats(5, 300), st.floats(10, 4e3)), min_size=2, max_size=4
    ),
    form=st.sampled_from(list(FORMS)),
)
def test_any_steps_survive_any_form(rows, form):
    steps = read_heater_log(saved(FORMS[form]([STEPS[0], *map(list, rows)])))
    np.testing.assert_allclose(np.c_[steps.power * 1e6, steps.hot, steps.cold * 1e3], rows, rtol=1e-12)


RAW_LOG = [["Time (s)", "P (W)", "Hot (K)", "Cold (K)"], *([t, t // 10, 4 + t // 10, 4] for t in range(20))]
SEEDS = [
    *(
        delimited(rows, *marks).encode()
        for rows in (SWEEP, STEPS, K_TABLE, RAW_LOG)
        for marks in SEPARATORS[::4]
    ),
    workbook(SWEEP),
    b"[Version] 2.0\n# GHz S RI R 50\n[Reference] 50 50\n[Network Data]\n1 0 0 1 0 1 0 0 0\n[End]\n",
    b"CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S[2,1] RI\nSEG_LIST_BEGIN\nSEG 1 2 2\nSEG_LIST_END\n"
    b"BEGIN\n1,0\n1,0\nEND\n",
    b"! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1,-1\n2,-2\nEND\n",
    b"Data Format: 4\nNumber of Breakpoints: 2\nNo. Units Temperature\n1 2.0 300\n2 3.0 4\n",
]
PIECES = [*(bytes([byte]) for byte in b'"\n,;\t -0#:('), b"", b"1e999", b"9" * 400, b"nan", b"-inf", b"1e30"]


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(SEEDS)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 6))] = draw(st.sampled_from(PIECES) | st.binary(max_size=3))
    return bytes(data)


@given(data=st.binary(max_size=200) | damaged_files(), name=st.sampled_from(["a.csv", "a.csv", "a.s2p"]))
@settings(max_examples=250)
def test_any_bytes_give_a_result_or_our_own_error(data, name):
    path = saved(data, name)
    for reader in (read_sweep, read_heater_log, read_material, read_sensor_curve, load_config):
        with contextlib.suppress(InputError):
            reader(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f (GHz),S21 (dB)\n1,abc\n2,-1\n3,-1\n", r"line 2, column 2 'S21 \(dB\)': 'abc' is not a number"),
        ("Title\n\nf (GHz),S21 (dB)\n1,-1\n# c\n\n2O,-1\n", "line 7, column 1 .*'2O'"),
        ('f (GHz),S21 (dB),Note\n1,-1,"two\nlines"\n2,open,\n', "line 4, column 2 .*'open'"),
        ("f (GHz),S21 (dB)\n1,-1\n2,9.91E37\n", "line 3, column 2 .*overload"),
        ("f (GHz),S21 (dB)\n1,-1\n2,-inf\n", "line 3, column 2 .*not a number"),
        ("f (GHz),S21 (dB)\n1,-1\nf (GHz),S21 (dB)\n1,-2\n", "several tables"),
        ("f (GHz),S21 (dB)\n26,5,-1,25\n27,5,-1,5\n", "line 2: more cells .* decimal commas"),
        ("f (GHz),S21 (dB)\n26,-1\n27,5,-1\n", "line 3: more cells"),
        ('f (GHz),S21 (dB)\n1,-1\n2,"-1\n3,-1\n', "line 3: a quote is never closed"),
        ("f (MHz)\tS21 (dB)\n26,500\t-1.25\n", "line 2, column 1 .* thousands separator"),
        ("f (MHz);S21 (dB)\n26.500;-1,25\n", "line 2, column 1 .* thousands separator"),
        ("f (GHz),S21 (dB)\n", "has no row with a number"),
        ("f (GHz),S21 (dB)\n30 GHz,(1.2)\n", "line 2, column 1"),
        ("", "holds no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as .xlsx"),
        (workbook(SWEEP)[:-30], "not a readable .xlsx"),
        (workbook([*SWEEP, [41, "open"]]), r"\[Sheet0\], line 6, column 2"),
        (workbook(SWEEP, SWEEP[:-1]), "'Sheet0', 'Sheet1'.*--sheet"),
    ],
    ids=lambda value: str(value)[-24:] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_sweep(saved(text))


@pytest.mark.parametrize(
    "row", ["26,500,000\t-1.25", "26.500.000;-1,25", "26 500 000;-1,25", "26,500,000.0\t-1.25"]
)
def test_thousands_separators_that_cannot_be_decimal(row):
    sweep = read_sweep(saved(f"f (kHz){';' if ';' in row else chr(9)}S21 (dB)\n{row}\n"))
    assert (sweep.frequency[0], sweep.transmission_db[0]) == (26.5e9, -1.25)


@pytest.mark.parametrize("rows", ["1,,0\n2,-2,0\n,,\nnan,-3,0\n", "1 0\n2 -2 0\n\n-3 0\n"])
def test_rows_with_empty_cells_are_skipped_and_counted(rows):
    sweep = read_sweep(saved("f(GHz),S21(dB),x\n".replace(",", rows[1]) + rows))
    assert sweep.transmission_db.tolist() == [-2]
    assert sweep.notes == ("file.txt: skipped 2 rows with empty cells, the first at line 2",)


@pytest.mark.parametrize("separator", ["\t", ";", ","])
def test_spaces_inside_cells_do_not_part_them(separator):
    rows = [["Date", *STEPS[0]], ["1 May 2015", "1 900.5", 15, 4000], ["2 May 2015", "3 700.5", 20, 4000]]
    assert read_heater_log(saved(delimited(rows, separator))).power == pytest.approx([1.9005e-3, 3.7005e-3])


def test_a_row_of_totals_is_no_step():
    rows = [["Step", *STEPS[0]], [1, 700, 10, 4000], [2, 1900, 15, 4000], ["Total", 2600, 25, 8000]]
    steps = read_heater_log(saved(delimited(rows)))
    assert steps.hot.tolist() == [10, 15]
    assert "line 4 is labelled as a total" in steps.notes[0]


def test_a_file_over_the_limit_is_refused_unread():
    with Path("big.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_sweep("big.csv")


def test_a_workbook_is_refused_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr("coldguide.analysis.readers.tables.workbook.LARGEST_UNPACKED", 10**6)
    with zipfile.ZipFile(saved(workbook(SWEEP)), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(10**6))
    with pytest.raises(InputError, match="unpacks to over the limit of 1 MB"):
        read_sweep("file.txt")


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match="50,000,000 cells"):
        read_sweep(saved("f (GHz),S21 (dB)" + ",x" * 900 + "\n1,-1" + "\n" * 60_000))
