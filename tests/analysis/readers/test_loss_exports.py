"""What solvers and analyzers export. A made-up file's S21 is 0.5 then 0.1, at 30 and 40 GHz."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import skrf

from coldguide.analysis import InputError, Layout, Section, fit_loss, get_waveguide, read_sweep

FILES = Path(__file__).parents[2] / "fixtures" / "files"
WR28 = ["--waveguide", "WR-28", "--length", "100mm", "--json"]
DB, LINEAR, OTHER, MATCH = ("-6.0206", "-20"), ("0.5", "0.1"), ("-1", "-2"), ("-60", "-60")


def read(text, name="sweep.txt", ports=None, **layout):
    Path(name).write_text(text, encoding="utf-8")
    return read_sweep(name, Layout(**layout), ports=ports)


def check(sweep, *notes):
    assert sweep.frequency == pytest.approx([30e9, 40e9])
    assert sweep.transmission_db == pytest.approx([-6.0206, -20], abs=1e-5)
    assert len(sweep.notes) == len(notes), sweep.notes
    assert all(words in note for words, note in zip(notes, sweep.notes, strict=True)), sweep.notes
    return sweep


def refused(message):
    return pytest.raises(InputError, match=re.escape(message))


def cst(heading, values, parameters="len=100; wall=1"):
    top = f'#Parameters = {{{parameters}}}\n#"Frequency / GHz"\t"{heading}"\n#-------------\n'
    return top + "30\t{}\n40\t{}\n".format(*values)


def older_cst(heading, values):
    return f"   Frequency / GHz     {heading}\n{'-' * 70}\n" + "    30    {}\n    40    {}\n\n".format(
        *values
    )


def siglent(letter, name, form, values):
    top = f"Trace Name,Trace {letter}\nMeas Type,{name}\nStart Frequency,3e10\nFormat,{form}\n\nTrace Data\n"
    return top + "Frequency,Formatted Data\n3e10,{}\n4e10,{}\n".format(*values)


def table(columns, frequency="Freq [GHz]"):
    rows = zip((30, 40), *columns.values(), strict=True)
    lines = [[f'"{heading}"' for heading in (frequency, *columns)], *rows]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


@pytest.mark.parametrize(
    ("arguments", "factor"),
    [
        ("cst-all-curves.txt", 1.10),
        ("cst-lengths.txt --sheet 2", 1.12),
        ("siglent-traces.csv --sheet 1 --column s21=2 --unit s21=dB --unit frequency=Hz", 1.14),
        ("siglent-traces.csv", 1.14),
        ("anritsu.csv", 1.16),
        ("hash-remark.s2p", 1.18),
        ("hash-rule.s2p", 1.20),
        ("rs-s21-alone.s1p", 1.22),
        ("four-port.s4p", 1.24),
        ("cst-run-label.txt", 1.28),
        ("cst-older.txt", 1.30),
        ("hfss-named-ports.csv", 1.32),
    ],
)
def test_each_export_gives_its_factor(cli, arguments, factor):
    name, *options = arguments.split()
    result = cli("fit", "loss", FILES / name, *options, *WR28).json
    assert (result["factor"], result["points"]) == (pytest.approx(factor, rel=1e-3), 21)
    assert len(result["warnings"]) == (name == "four-port.s4p")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cst-lengths.txt", "'block 1' (len=50, S21 (dB)), 'block 2' (len=100, S21 (dB)); choose"),
        ("no-option-line.s2p", "line 1: -0.006 is not a magnitude"),
    ],
)
def test_an_export_in_doubt_gives_no_factor(cli, name, message):
    outcome = cli("fit", "loss", FILES / name, *WR28)
    assert outcome.status == 2
    assert message in outcome.err


PLAINLY_ONE = {
    "CST": cst("S1,1 [Magnitude / dB]", MATCH)
    + cst("S2,1 [Phase / deg]", OTHER)
    + cst("S2,1 [Magnitude]", DB),
    "older CST": older_cst("S1,2/abs,dB", OTHER)
    + older_cst("S2,1/abs,dB", DB)
    + older_cst("S2,1/arg,degrees", OTHER)
    + older_cst("S1,1/abs,dB", MATCH),
    "Siglent": siglent("A", "S21", "Group Delay", OTHER)
    + siglent("B", "S11", "Log Mag", MATCH)
    + siglent("C", "S21", "Lin Mag", LINEAR),
    "a script's": "f (GHz),S11 (dB),Angle\n30,-60,0\n40,-60,0\n\nf (GHz),S21 (dB)\n30,-6.0206\n40,-20\n",
}


@pytest.mark.parametrize("maker", PLAINLY_ONE)
def test_the_block_that_is_plainly_s21_is_taken(maker):
    sweep = check(read(PLAINLY_ONE[maker]))
    assert sweep.reflection_db == pytest.approx([-60, -60])
    assert re.search(r"\[block \d\].*that block is .*S21", sweep.origin[0])


def test_a_reflection_in_the_next_band_is_not_more_of_the_sweep():
    check(read(cst("S2,1 [Magnitude / dB]", DB) + '#"Frequency / GHz"\t"S1,1 [dB]"\n41\t-9\n42\t-9\n'))


CITI = (
    "CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S[2,1] DB\nSEG_LIST_BEGIN\nSEG 3e10 4e10 2\nSEG_LIST_END\n"
    "BEGIN\n{}\n{}\nEND\n"
)
SEVERAL = {
    "Block 2": CITI.format(*OTHER) + CITI.format(*DB),
    "len=10": cst("S2,1 [Magnitude]", OTHER, "len=100; a=1") + cst("S2,1 [Magnitude]", DB, "len=10; a=1"),
    "w = 2": older_cst("S2,1 (w=1)/abs,dB", OTHER) + older_cst("S2,1 (w=2)/abs,dB", DB),
    "trace b": siglent("A", "S21", "Log Mag", OTHER) + siglent("B", "S21", "Log Mag", DB),
    "cold": "# warm\nf (GHz),S21 (dB)\n30,-1\n40,-2\n# cold\nf (GHz),S21 (dB)\n30,-6.0206\n40,-20\n",
    "block 2": "f (GHz),S21 (dB)\n30,-1\n40,-2\n\n30,-6.0206\n40,-20\n",
    "len=100": '"len [mm]","Freq [GHz]","dB(S(2,1)) []"\n50,30,-1\n50,40,-2\n100,30,-6.0206\n100,40,-20\n',
    "len=9": '"Freq [GHz]","len [mm]","dB(S(2,1)) []"\n30,50,-1\n30,9,-6.0206\n40,50,-2\n40,9,-20\n',
}


@pytest.mark.parametrize("words", SEVERAL)
def test_several_curves_are_listed_and_one_is_chosen(words):
    with pytest.raises(InputError, match=r"several tables: 'block 1' .*'block 2' .*--sheet 1"):
        read(SEVERAL[words])
    for sheet in (2, "2", words):
        assert "block 2" in check(read(SEVERAL[words], sheet=sheet)).origin[0]
    with refused("has no '3', only 'block 1'"):
        read(SEVERAL[words], sheet=3)


def test_a_run_is_chosen_with_its_own_reflection():
    runs = [("S1,1", OTHER, 1), ("S1,1", MATCH, 2), ("S2,1", OTHER, 1), ("S2,1", DB, 2)]
    text = "".join(cst(f"{name} ({run}) [Magnitude]", values, f"len={run}") for name, values, run in runs)
    assert check(read(text, sheet="len=2")).reflection_db == pytest.approx([-60, -60])


def test_a_block_that_is_not_s21_does_not_pass_for_it():
    with refused("[block 1]: found no s21 column among 'Frequency / GHz', 'S11 (dB)'"):
        read(PLAINLY_ONE["CST"], sheet=1)
    assert "calls it S11 (dB)" in read(PLAINLY_ONE["CST"], sheet=1, columns={"s21": 2}).notes[0]
    assert read(PLAINLY_ONE["older CST"], columns={"s21": "S1,2/abs,dB"}).transmission_db.tolist() == [-1, -2]


def test_a_fault_in_a_later_block_is_named_by_the_files_line():
    with refused("[block 2], line 10, column 2 'S2,1 [dB]': 'x'"):
        read(cst("S1,1 [dB]", MATCH) + cst("S2,1 [dB]", ("-1", "x")))


def test_blocks_in_a_worksheet():
    book = openpyxl.Workbook()
    for title, text in [("first", PLAINLY_ONE["Siglent"]), ("second", SEVERAL["trace b"])]:
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("a.xlsx")
    for sheet in ("first", 2, "second block 2"):
        check(read_sweep("a.xlsx", Layout(sheet=sheet)))


def test_runs_under_one_heading_in_a_workbook():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("runs")
    for row in [("len", "f (GHz)", "S21 (dB)"), (1, 30, -1), (1, 40, -2), (2, 30, -6.0206), (2, 40, -20)]:
        sheet.append(row)
    book.save("a.xlsx")
    with refused('--sheet "block 1"'):
        read_sweep("a.xlsx", Layout(sheet=2))
    check(read_sweep("a.xlsx", Layout(sheet="block 2")))


@pytest.mark.parametrize(
    "between",
    ["# the frequency step changes here, at 30 GHz\n", "# f (GHz),S21 (dB)\n", "f (GHz),S21 (dB)\n"],
)
def test_a_remark_or_a_new_page_does_not_part_one_sweep(between):
    top = between if "S21" in between else "f (GHz),S21 (dB)\n"
    assert len(read(f"{top}20,-1\n30,-1\n{between}35,-1\n40,-1\n").frequency) == 4


@pytest.mark.parametrize(
    ("frequencies", "note"),
    [
        ([30, 30, 35, 35, 40, 40], "3 rows repeat a frequency"),
        ([30, 35, 40, 40, 35, 30], "3 rows repeat a frequency"),
        ([30, 32, 34.5, 34, 37, 40], "the frequencies turn back"),
    ],
)
def test_rows_that_are_taken_together_are_said_to_be(frequencies, note):
    sweep = read("f (GHz),S21 (dB)\n" + "".join(f"{f},{-1 - at}\n" for at, f in enumerate(frequencies)))
    assert len(sweep.frequency) == 6
    assert note in sweep.notes[0]


def test_too_many_blocks_are_refused():
    with refused("over the limit of 1000 blocks"):
        read("f (GHz),S21 (dB)\n30,-1\n" * 5000)


TWO_PORT = "30 -60 0 -6.0206 9 -1 0 -60 0\n40 -60 0 -20 9 -2 0 -60 0\n"


@pytest.mark.parametrize("text", [table({"S21 (dB)": DB}), "# GHz S DB R 50\n" + TWO_PORT, CITI.format(*DB)])
def test_a_sheet_that_does_not_apply_is_said(text):
    check(read(text, sheet=2), "--sheet 2 was not applied to sweep.txt")


@pytest.mark.parametrize(
    "columns",
    [
        {"S2,1 [Magnitude in dB]": DB},
        {"S2,1 (12) [Magnitude]": LINEAR},
        {"S2(1),1(1) (a=1, b=2) [Magnitude / dB]": DB, "S2(2),1(1) [Magnitude / dB]": OTHER},
        {"SZmax(1),Zmin(1) [Magnitude]": DB},
        {"S2,1 (3) [Re]": (0.3, 0), "S2,1 (3) [Im]": (0.4, 0.1), "Ref.Imp. [Re]": (50, 50)},
        {"S2,1 [Real Part]": (0.3, 0), "S2,1 [Imaginary Part]": (0.4, 0.1)},
        {"S2,1/abs,linear": LINEAR},
        {"dB(S(WavePort1,WavePort2)) []": OTHER, "dB(S(WavePort2,WavePort1)) []": DB},
        {"dB(S(2:2,1:1)) []": OTHER, "dB(S(2:1,1:1)) []": DB},
        {"dB(St(Port2_T1,Port1_T1)) [] - Setup1 : Sweep": DB},
        {"dB20(S(In,Out)) []": OTHER, "dB20(S(Out,In)) [db]": DB},
        {"mag(S(left,left)) []": (0.1, 0.1), "mag(S(right,left)) []": LINEAR},
        {"ang_deg(S(P2,P1)) [deg]": OTHER, "re(S(P2,P1)) []": (0.3, 0), "im(S(P2,P1)) []": (0.4, 0.1)},
    ],
    ids=lambda columns: list(columns)[-1],
)
def test_a_solvers_headings(columns):
    check(read(table(columns)))


@pytest.mark.parametrize(
    "heading",
    ["dB(S(Port1,Port1)) []", "dB10(S(2,1)) []", "dB(S(2:2,1:1)) []", "S2,1 [Phase]", "S2,11 [Magnitude]"],
)
def test_another_trace_is_not_s21(heading):
    with refused("found no s21 column"):
        read(table({heading: DB}))


def test_variations_side_by_side_are_chosen_by_column():
    real, imaginary = ("re(S(2,1)) [] - w='{}mm'", "im(S(2,1)) [] - w='{}mm'")
    text = table(
        {real.format(1): LINEAR, real.format(2): (0.3, 0), imaginary.format(1): LINEAR}
        | {imaginary.format(2): (0.4, 0.1)}
    )
    with refused("""w='2mm'" could each be s21"""):
        read(text)
    check(read(text, columns={"s21": real.format(2)}))


ANRITSU = (
    "MS4644B\n!TRACE: ,TRACE.1 ,TRACE.2 ,,TRACE.4\n!PARAMETER: ,S11 ,S21 ,,S31\n"
    "PNT,FREQ1.GHZ,LOGMAG1,FREQ2.MHZ,{},FREQ4.GHZ,LOGMAG4\n1,1,-9,30000,{},30,-1\n2,2,-9,40000,{},40,-2\n"
)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(
    "trace",
    [
        ("LOGMAG2,PHASE2.DEG", "-6.0206,9", "-20,9"),
        ("LINMAG2,PHASE2.DEG", "0.5,9", "0.1,9"),
        ("REAL2,IMAGINARY2", "0.3,0.4", "0,0.1"),
    ],
)
def test_an_anritsu_trace_is_read_at_its_own_frequencies(trace, separator):
    text = ANRITSU.format(*trace).replace(",", separator)
    check(read(text))
    for other in (read(text, ports=(1, 3)), read(text, columns={"s21": "logmag4"})):
        assert (other.frequency.tolist(), other.transmission_db.tolist()) == ([30e9, 40e9], [-1, -2])


def test_anritsu_columns_in_another_order_keep_their_parameters():
    lines = (FILES / "anritsu.csv").read_text().splitlines()
    text = "\n".join(line if line[0] == "!" else ",".join(line.split(",")[::-1]) for line in lines)
    assert "LOGMAG3" in read(text).origin[0]


def test_a_cst_file_that_a_spreadsheet_saved_again():
    check(read('"#""Frequency / GHz""";"S2,1 [Magnitude]"\n#-----;\n30;-6,0206\n40;-20\n'))


def test_an_option_for_a_column_that_is_not_used_is_said():
    check(read(table({"S21 (dB)": DB}), units={"loss": "dB/m"}), "--unit loss=dB/m was not used")


def test_an_anritsu_file_in_single_spaces():
    check(read(re.sub("[ ,]+", " ", ANRITSU.format("LOGMAG2", *DB))))


def test_an_anritsu_file_that_names_no_parameters_needs_a_column():
    text = ANRITSU.format("LOGMAG2", *DB).replace("PARAMETER", "OTHER")
    with refused("found no s21 column"):
        read(text)
    check(read(text, columns={"s21": "LOGMAG2"}))


def network(ports):
    rng = np.random.default_rng(ports)
    s = rng.uniform(0.4, 0.9, (3, ports, ports)) * np.exp(6j * rng.random((3, ports, ports)))
    return skrf.Network(frequency=skrf.Frequency(1, 1.7, 3, "GHz"), s=s, name="a")


def agrees(sweep, sample, source=1, receiver=2):
    assert sweep.frequency == pytest.approx(sample.f)
    assert sweep.transmission_db == pytest.approx(sample.s_db[:, receiver - 1, source - 1])
    return sweep


@pytest.mark.parametrize("attrs", [["s_db"], ["s_deg", "s_mag"], ["s_re", "s_im"], ["s_db10", "s_db"], ["s"]])
@pytest.mark.parametrize("options", [{}, {"port_sep": "_"}, {"ports": [(1, 0)]}], ids=str)
def test_scikit_rfs_frame(attrs, options):
    frame = (sample := network(2)).to_dataframe(attrs=attrs, **options)
    frame.to_csv("a.csv")
    frame.reset_index().to_csv("b.csv", sep="\t")
    frame.to_csv("c.csv", index_label="Frequency (Hz)", sep=";")
    for name in ("a.csv", "b.csv", "c.csv"):
        assert agrees(read_sweep(name), sample).notes == ()


@pytest.mark.parametrize("form", ["db", "ma", "ri"])
def test_scikit_rfs_spreadsheet(form):
    (sample := network(2)).write_spreadsheet("a.csv", file_type="csv", form=form)
    assert agrees(read_sweep("a.csv"), sample).notes == ()


def test_a_frame_of_many_ports():
    (sample := network(12)).to_dataframe().to_excel("a.xlsx")
    for ports in [(1, 2), (11, 1), (1, 11)]:
        agrees(read_sweep("a.xlsx", ports=ports), sample, *ports)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("count", "form"), [(2, "ma"), (3, "ri"), (4, "ma"), (12, "db")])
def test_any_two_ports_agree_with_scikit_rf(count, form, version):
    network(count).write_touchstone("a", form=form, version=version)
    (path,) = Path().glob("a.*")
    sample = skrf.Network(str(path))
    for source, receiver in [(1, 2), (count, 1), (count - 1, count)]:
        sweep = agrees(read_sweep(path, ports=(source, receiver)), sample, source, receiver)
        assert sweep.reflection_db == pytest.approx(sample.s_db[:, source - 1, source - 1])
        assert sweep.notes == ()


@pytest.mark.parametrize(("part", "rows", "s32"), [("Upper", (3, 2, 1), 5), ("Lower", (1, 2, 3), 5)])
def test_half_a_matrix(part, rows, s32):
    pairs = (f"0.{number} 0" for number in range(1, 7))
    data = "\n".join(" ".join(next(pairs) for _ in range(count)) for count in rows)
    top = f"[Version] 2.0\n# GHz S MA\n[Number of Ports] 3\n[Matrix Format] {part}\n[Network Data]\n"
    text = f"{top}30 {data}\n40 {data}\n[End]\n"
    for ports in [(1, 3), (3, 1), (2, 3)]:
        agrees(read(text, "a.ts", ports), skrf.Network("a.ts"), *ports)
    with refused("-0.5 is not a magnitude"):
        read(text.replace(f"0.{s32}", "-0.5"), "a.ts", (2, 3))


def test_a_leak_between_ports_1_and_2_is_not_taken_for_the_sample(cli):
    sample = skrf.Network(str(FILES / "four-port.s4p")).renumbered([1, 2], [2, 1])
    sample.write_touchstone("a")
    with refused("--ports 1,3"):
        read_sweep("a.s4p")
    result = cli("fit", "loss", "a.s4p", "--ports", "1,3", *WR28).json
    assert (result["factor"], result["warnings"]) == (pytest.approx(1.24, rel=1e-3), [])
    assert "Touchstone S31" in result["read"][0]


@pytest.mark.parametrize("ports", ["1,5", "1,1", "0,1", "3", "1,2,3", "a,b"])
def test_ports_that_cannot_be(cli, ports):
    outcome = cli("fit", "loss", FILES / "four-port.s4p", "--ports", ports, *WR28)
    assert outcome.status == 2
    assert "--ports" in outcome.err


def test_a_number_missing_from_a_larger_matrix_is_noticed():
    with refused("line 2: a 4-port row needs 33 numbers"):
        read((FILES / "four-port.s4p").read_text().replace(" -30.50", "", 1), "a.s4p")


def test_ports_that_do_not_apply_are_said():
    check(read("# GHz S DB\n" + TWO_PORT, "a.s2p", (3, 4)), "--ports was not applied")
    check(read(table({"Gain (dB)": DB}), ports=(3, 4)), "--ports was not applied")


@pytest.mark.parametrize(
    "remark",
    [
        "#",
        "#####",
        "# 2025",
        "# 1 2 3",
        "# S parameters",
        "# dB",
        "# data in Hz",
        "# Hz S11 S21",
        "# Z",
        "# was Hz S MA R 50",
    ],
)
def test_a_remark_does_not_replace_the_option_line(remark):
    check(read(f"{remark}\n# GHz S DB R 50\n{remark}\n{TWO_PORT}", "a.s2p"))


def test_a_second_option_line_that_differs_is_said():
    check(read(f"# GHz S DB R 50\n# Hz S RI R 50\n{TWO_PORT}", "a.s2p"), "line 2 gives others")


@pytest.mark.parametrize("top", ["", "#\n", "# a remark\n", "# GHz S R 50\n", "# GHz S MA R 50\n"])
def test_decibels_do_not_pass_for_magnitudes(top):
    with refused("is not a magnitude"):
        read(top + TWO_PORT, "a.s2p")


ONE_PORT = "# GHz S DB R 50\n30 -6.0206 9\n40 -20 9\n"


@pytest.mark.parametrize("name", ["a.s1p", "a.s2p", "a.dat"])
@pytest.mark.parametrize(
    "comment",
    [
        "!Correction: S11(ON)\n!S1P File: Measurement: S21:",
        "! freq[Hz] db:Trc1_S21 ang:Trc1_S21",
        "! FREQ.GHZ S21DB S21A",
    ],
)
def test_a_lone_trace_that_is_headed_s21(comment, name):
    assert check(read(f"{comment}\n{ONE_PORT}", name)).reflection_db is None


@pytest.mark.parametrize(
    ("comment", "notes"),
    [
        ("", []),
        ("!freq dBS11 angS11", ["names S11"]),
        ("! S21 is in the other file\n!S1P File: Measurement: S11:", ["names S11"]),
        ("! S11 and S21", ["names S11 and S21"]),
    ],
)
def test_any_other_one_port_needs_the_users_word(comment, notes):
    with refused("give --column s21=2"):
        read(f"{comment}\n{ONE_PORT}", "a.s1p")
    check(read(f"{comment}\n{ONE_PORT}", "a.s1p", columns={"s21": 2}), *notes)


def test_a_mere_mention_of_s21_is_said():
    check(read(f"! S21 of the sample\n{ONE_PORT}", "a.s1p"), "a comment names that")


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("Loss (dB/m)", 1),
        ("Attenuation [dB/cm]", 0.01),
        ("alpha (dB/in)", 0.0254),
        ("IL dB/ft", 0.3048),
        ("Loss_dB_per_inch", 0.0254),
        ("Loss per foot (dB)", 0.3048),
        ("Loss per unit length (dB/m)", 1),
        ("dB/m", 1),
        ("S21 (dB/m)", -1),
    ],
)
def test_a_loss_per_length_gives_one_factor_at_any_length(heading, metres):
    whole = read_sweep(FILES / "cst-older.txt")
    rows = zip(whole.frequency, -whole.transmission_db / 0.1 * metres, strict=True)
    sweep = read(f"f (Hz),{heading}\n" + "".join(f"{hertz},{loss}\n" for hertz, loss in rows))
    for length in (0.1, 0.5):
        fit = fit_loss(Section(get_waveguide("WR-28"), length), sweep)
        assert fit.factor == pytest.approx(1.3, rel=1e-3)
        (warning,) = fit.warnings
        assert f"{length * 1e3:g} mm; --length must be the length that was measured" in warning
        assert fit.measured_db == pytest.approx(-whole.transmission_db * length / 0.1)
    with refused("takes no thru"):
        sweep.normalised(whole)


def test_the_whole_loss_outranks_that_per_length():
    for whole, values in [("S21 (dB)", DB), ("Loss (dB)", (6.0206, 20))]:
        assert not check(read(table({"Loss (dB/m)": (60, 200), whole: values}))).per_metre


@pytest.mark.parametrize("heading", ["Loss per length", "Attenuation constant", "Loss per length (dB)"])
def test_a_loss_per_an_unknown_length_is_refused(heading):
    with refused("--unit loss="):
        read(table({heading: LINEAR}))
    assert read(table({heading: LINEAR}), units={"loss": "dB/cm"}).transmission_db == pytest.approx(
        [-50, -10]
    )
