"""Who may import whom, as docs/architecture.md draws it."""

import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions

import pytest
from manual import text_of
from source import ROOT, imports, imports_in, module_of, modules, own_imports, within

QT = "PySide6 PySide2 PyQt5 PyQt6 qtpy pyqtgraph pymeasure.display"
VISA = "pyvisa pyvisa_py pyvisa_sim"

# What the order allows, and the page's words do not. Names that begin with a dot are ours.
FORBIDDEN = {
    ".analysis": f"pymeasure matplotlib {VISA}",
    ".instruments": ".analysis",
    ".sim": ".instruments .analysis.fits .analysis.design",
    ".sim.physics": VISA,
    ".sim.protocols": ".analysis.theory",
    ".bench.runs": "matplotlib",
    ".bench.procedures": f".sim .bench.config.simulation time {VISA}",
    ".bench.report": ".bench.procedures .bench.station .instruments .sim",
}
ONLY_IN = {QT: ".bench.gui", "typer": ".bench.cli"}


def documented_order():
    """The members of each package that has a table, from the top down."""
    tables = re.findall(r"^\| In `(\w+)` .*\n((?:\|.*\n)+)", text_of("docs/architecture.md"), re.MULTILINE)
    return {
        f".{package}".removeprefix(".coldguide"): [
            name for row in rows.splitlines() for name in re.findall(r"`(\w+)`", row.split("|")[1])
        ]
        for package, rows in tables
    }


def neighbours(pair):
    """The package in which two files part ways, and the member of it that holds each."""
    ours, theirs = (module.split(".") for module in pair)
    depth = next(at for at, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b)
    return ".".join(ours[:depth]), ours[depth], theirs[depth]


def against_the_order(pairs):
    tables, wrong = documented_order(), []
    for pair in pairs:
        package, importer, imported = neighbours(pair)
        order = [*tables[package], "__init__"] if package in tables else None
        if order and order.index(imported) > order.index(importer):
            wrong.append(pair)
    return wrong


def circle(pairs):
    """Among the files and folders of any one package. Every circle of files is one of these too."""
    graph = defaultdict(set)
    for package, importer, imported in map(neighbours, pairs):
        graph[f"{package}.{importer}"].add(f"{package}.{imported}")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def with_line(module, line):
    """Our imports, if that module also had that line."""
    return own_imports() | {(module, module_of(name)) for name in imports_in(line, module.rpartition(".")[0])}


def test_the_page_gives_every_member_its_place():
    tables = documented_order()
    assert list(tables) == ["", ".bench", ".analysis", ".sim"]
    for package, order in tables.items():
        inside = [module.removeprefix(package) for module in modules() if within(module, package or module)]
        assert sorted(order) == sorted({module.split(".")[1] for module in inside} - {"__init__"})


def test_nothing_imports_against_the_order_of_the_page():
    assert against_the_order(own_imports()) == []


def test_there_is_no_circle():
    assert circle(own_imports()) == set()


@pytest.mark.parametrize(
    ("module", "line"),
    [
        (".bench.procedures.hold", "from ..report import wording"),
        (".bench.config.schema", "def later():\n from ..runs.stored import StoredRun"),
        (".bench.runs.result", "if TYPE_CHECKING:\n from .. import run"),
        (".analysis.theory.section", "import coldguide.sim.clock"),
    ],
)
def test_an_import_against_the_order_is_noticed(module, line):
    assert [importer for importer, _ in against_the_order(with_line(module, line))] == [module]


@pytest.mark.parametrize(
    ("module", "line", "member"),
    [
        (".bench.station.logbook", "from .bench import Bench", ".bench.station.logbook"),
        (".bench.station.interlock.pace", "from ..watch import Watch", ".bench.station.interlock"),
        (".instruments.errors", "from . import Driver", ".instruments.errors"),
    ],
)
def test_a_circle_of_files_or_of_folders_is_noticed(module, line, member):
    assert member in circle(with_line(module, line))


def test_a_name_is_traced_through_the_package_that_passes_it_on():
    assert any(within(module, ".sim") and within(name, ".analysis.theory") for module, name in imports())


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_keeps_to_its_job(layer):
    own = [(module, name) for module, name in imports() if within(module, layer)]
    assert own
    assert [(module, name) for module, name in own if within(name, FORBIDDEN[layer])] == []


@pytest.mark.parametrize("packages", ONLY_IN)
def test_qt_and_the_command_line_stay_at_the_edge(packages):
    users = {module for module, name in imports() if within(name, packages)}
    assert users
    assert [module for module in users if not within(module, ONLY_IN[packages])] == []


def test_every_library_that_is_imported_is_declared_and_the_reverse():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = project["dependencies"] + project["optional-dependencies"]["gui"]
    declared = {re.split("[<>=]", each)[0].lower() for each in required}
    libraries = {name.partition(".")[0] for _, name in imports()} - {"", *sys.stdlib_module_names}
    homes = packages_distributions() | {"PySide6": ["PySide6-Essentials"]}
    imported = {homes.get(name, [name])[0].lower().replace("_", "-") for name in libraries}
    loaded_by_others = {"defusedxml", "pyserial", "pyvisa-py"}
    assert imported == declared - loaded_by_others


def test_a_procedure_sees_roles_and_never_a_model():
    seen = {name for module, name in imports() if within(module, ".bench.procedures")}
    allowed = ".instruments.roles .instruments.errors"
    assert [name for name in seen if within(name, ".instruments") and not within(name, allowed)] == []


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", "numpy pint pydantic pyvisa pymeasure"),
        (
            "design --waveguide WR-10 --length 50mm --hot 50K --cold 15K",
            "pandas scipy.special scipy.linalg skrf matplotlib pyvisa pymeasure",
        ),
    ],
)
def test_a_command_loads_no_heavy_library_that_it_does_not_need(arguments, unwanted):
    script = "import sys; from coldguide.bench.cli import main; assert not main(); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", script, *arguments.split()], capture_output=True, check=True)
    loaded = out.stdout.decode().splitlines()[-1].split()
    assert "typer" in loaded
    assert [name for name in loaded if within(name, f"{unwanted} {QT}")] == []
