"""The manual's examples run and print what it says, its links lead somewhere, and it leaves nothing out."""

import contextlib
import importlib
import io
import json
import re
import sys
import tomllib
from pathlib import Path

import benches
import pytest
import typer
from manual import FENCED, ROOT, blocks_of, text_of

from coldguide.bench import fit_run
from coldguide.bench.cli.app import app
from coldguide.bench.config import parasitics, schema, simulation, tolerances
from coldguide.bench.config.loading import load_config

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def rounds_to(value, shown):
    """One more or less in the last digit is allowed, since another platform may round the other way."""
    return abs(value - float(shown)) <= 1.001 * 10 ** -len(shown.partition(".")[2])


def line_shows(shown, line):
    parts = re.split(r"(\d+\.\d+(?![.\d])|\.\.\.)", " ".join(shown.split()))
    pattern = "".join(
        re.escape(part) if index % 2 == 0 else ".*?" if part == "..." else r"(\d+\.\d+)"
        for index, part in enumerate(parts)
    )
    found = re.search(pattern, " ".join(line.split()))
    decimals = [part for part in parts[1::2] if part != "..."]
    return bool(found) and all(map(rounds_to, map(float, found.groups()), decimals))


def missing_from(printed, shown):
    """The first line of ``shown`` that was not printed in that order. ``...`` stands for any text."""
    lines = iter(printed.splitlines())
    wanted = [line for line in shown.splitlines() if line.strip(" .")]
    return next((each for each in wanted if not any(line_shows(each, line) for line in lines)), None)


def install(project):
    """Makes the entry points of a ``pyproject.toml`` known, for modules in the current folder."""
    (package := Path("example-1.0.dist-info")).mkdir(exist_ok=True)
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: example\nVersion: 1.0\n")
    with (package / "entry_points.txt").open("a") as file:
        for group, names in project["entry-points"].items():
            file.write(f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in names.items()))
    importlib.invalidate_caches()


def check_toml(text):
    """A config must be valid, and a part of one in place of the same tables of an example."""
    tables = tomllib.loads(text)
    if "project" in tables:
        return install(tables["project"])
    if {"sample", "instruments"} <= set(tables):
        Path("checked.toml").write_text(text, encoding="utf-8")
        return load_config(Path("checked.toml"))
    roles = tables.get("instruments", {})
    example = "loss-wr28" if "loss" in tables or "analyzer" in roles else "thermal-wr22"
    replaced = {"instruments": {role: None for role, table in roles.items() if "model" in table}}
    if "powers" in tables.get("thermal", {}):
        replaced["thermal"] = {"temperatures": None}
    return load_config(benches.config(example, replaced, tables, path="checked.toml"))


@pytest.fixture
def follow(cli, monkeypatch, tmp_path):
    """Does what a page's blocks say, in order, as its reader would."""

    def call(page):
        names, printed = {"__name__": "__main__"}, ""
        for block in blocks_of(page):
            assert block.language in ("sh", "python", "toml", "text") or block.file, block
            if block.language == "toml":
                check_toml(block.text)
            if block.file:
                block.save()
                if block.language == "python":
                    compile(block.text, block.file, "exec")
            elif block.use:
                assert (block.use, missing_from(printed, block.text)) == ("output", None), printed
            elif block.language == "python":
                with contextlib.redirect_stdout(io.StringIO()) as stream:
                    exec(compile(block.text, page.name, "exec"), names)
                printed = stream.getvalue()
            elif block.language == "sh" and not block.text.startswith("python3 -m venv"):  # .ci/run's
                printed = ""
                for program, *arguments in block.commands:
                    outcome = cli(*arguments)
                    assert (program, outcome.status) == ("coldguide", 0), (arguments, outcome.err)
                    printed += outcome.err + outcome.out

    monkeypatch.syspath_prepend(tmp_path)
    yield call
    for module in tmp_path.glob("*.py"):
        sys.modules.pop(module.stem, None)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks_of(page) and page != TUTORIAL], ids=lambda page: page.name
)
def test_the_examples_run_in_order(page, follow):
    follow(page)


def test_the_tutorial_runs_and_quotes_what_it_gives(follow):
    follow(TUTORIAL)
    prose = " ".join(FENCED.sub("", text_of(TUTORIAL)).replace("\n>", " ").split())

    def assert_quoted(words, *values):
        found = re.search(re.escape(words).replace(r"\#", r"(\d+(?:\.\d+)?)"), prose)
        assert found, words
        assert all(rounds_to(*pair) for pair in zip(values, found.groups(), strict=True)), (found[0], values)

    def per_cent(result):
        terms = {term["name"]: term["u"] for term in result["budget"]}
        terms |= {"readings": result["statistical_u"], "all": result["factor_u"]}
        return {name: 100 * u / result["factor"] for name, u in terms.items()}

    first = json.loads(Path("rehearsal/result.json").read_text(encoding="utf-8"))
    last = fit_run("rehearsal", config="measured.toml").summary()
    before, after = per_cent(first), per_cent(last)
    wires = 100 * (fit_run("rehearsal", wall=0.265e-3).fit.factor / last["factor"] - 1)

    assert_quoted("Here it is # hours", first["bench_seconds"] / 3600)
    assert_quoted("The factor of # ± # is far", first["factor"], first["factor_u"])
    assert abs(first["factor"] - 1.05) < 2 * first["factor_u"]
    assert_quoted("thickness alone is # %", before["wall thickness"])
    assert_quoted("comes from the readings is # %", before["readings"])
    assert_quoted("The wires were adding # %", wires)
    assert abs(last["factor"] - 1.05) < 2 * last["statistical_u"]
    for row, term in [
        ("The wall's thickness", "wall thickness"),
        ("The reference curve", "reference curve"),
        ("The readings", "readings"),
        ("Everything, in quadrature", "all"),
    ]:
        assert_quoted(f"| {row} | # % | # % |", before[term], after[term])
    assert [term["name"] for term in last["budget"][:2]] == ["reference curve", "wall thickness"]
    assert_quoted("its cold end at # K", last["steps"][0]["cold_k"])
    assert_quoted("correction of # % for the wires", wires)
    assert_quoted("integral is # ± # times", last["factor"], last["factor_u"])
    assert_quoted("curve (# %) and the wall (# %)", after["reference curve"], after["wall thickness"])
    typed = re.search(r"--thermal-factor (\S+)\+-(\S+)", text_of(TUTORIAL))
    assert rounds_to(last["factor"], typed[1])
    assert rounds_to(last["factor_u"], typed[2])


@pytest.mark.parametrize(
    ("shown", "missing"),
    [
        ("Step 1\n...\nfactor  1.049 +/- 0.0...", None),
        ("factor 1.050", None),
        ("factor 1.051", "factor 1.051"),
        ("Step 2", "Step 2"),
        ("factor 1.049\nStep 1", "Step 1"),
    ],
)
def test_a_stale_output_is_noticed(shown, missing):
    assert missing_from("Step 1 of 6\nThermal factor 1.049 +/- 0.014\n", shown) == missing


@each_page
def test_the_commands_that_are_not_run_exist(page):
    """Those in the running text, and those in ``text`` blocks, which need a bench or a screen."""
    lines = re.findall(r"`([^`]+)`", FENCED.sub("", text_of(page)))
    for block in blocks_of(page):
        lines += block.text.splitlines() if (block.language, block.use) == ("text", "") else []
    program = typer.main.get_command(app)
    for words in map(str.split, lines):
        if words[:1] == ["coldguide"]:
            command, rest = program, words[1:]
            while rest and hasattr(command, "commands") and not rest[0].startswith("-"):
                command = command.commands[rest.pop(0)]
            known = {"--help", *(name for parameter in command.params for name in parameter.opts)}
            assert {word for word in rest if word.startswith("--")} <= known, words
        elif words[:1] == ["python"] and words[1].endswith(".py"):
            assert list(ROOT.glob(words[1].replace("NAME", "*"))), words


@each_page
def test_the_links_and_images_lead_somewhere(page):
    for name, anchor in re.findall(
        r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', FENCED.sub("", text_of(page))
    ):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_picture_is_shown():
    pages = "".join(map(text_of, PAGES))
    pictures = [file.name for file in (ROOT / "docs" / "images").glob("*.*") if file.suffix != ".py"]
    assert [name for name in pictures if f"images/{name}" not in pages] == []


def test_the_readme_lists_every_page_and_the_test_command_of_the_ci():
    readme = text_of("README.md")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    assert re.search(r"^python3 .*pytest$", readme, re.MULTILINE)[0] in text_of(".ci/run")


@pytest.mark.parametrize(
    ("table", "page"),
    [
        (schema.SampleTable, "configuration"),
        (schema.ThermalTable, "configuration"),
        (schema.LossTable, "configuration"),
        (parasitics.ParasiticsTable, "configuration"),
        (tolerances.TolerancesTable, "configuration"),
        (simulation.SimTable, "simulation"),
    ],
)
def test_every_key_is_described(table, page):
    assert [key for key in table.model_fields if f"`{key}`" not in text_of(f"docs/{page}.md")] == []


@pytest.mark.parametrize("package", ["analysis", "bench", "instruments", "sim"])
def test_every_public_name_is_listed(package):
    names = importlib.import_module(f"coldguide.{package}").__all__
    assert [name for name in names if not re.search(rf"[`.]{name}`", text_of("docs/api.md"))] == []
