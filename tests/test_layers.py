"""Who may import whom, as docs/architecture.md draws it."""

import ast
import re
import subprocess
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
QT = "PySide6 PySide2 PyQt5 PyQt6 qtpy pyqtgraph pymeasure.display"
VISA = "pyvisa pyvisa_py pyvisa_sim"

# Names that begin with a dot are ours.
FORBIDDEN = {
    ".analysis": f".bench .instruments .sim .configs pymeasure matplotlib {VISA}",
    ".instruments": ".analysis .bench .sim .configs",
    ".sim": ".bench .instruments .configs .analysis.fits .analysis.design",
    ".sim.physics": f".sim.protocols .sim.wire .sim.visa .sim.server {VISA}",
    ".sim.protocols": ".analysis.theory",
    ".bench.config": ".bench.procedures .bench.runs .bench.station .bench.actions",
    ".bench.procedures": f".sim .bench.config.simulation .bench.actions time {VISA}",
    ".bench.runs": ".bench.procedures .bench.station .bench.actions .bench.report matplotlib",
    ".bench.report": ".bench.procedures .bench.station .bench.actions .instruments .sim",
    ".bench.station": ".bench.procedures .bench.actions",
}
ONLY_IN = {QT: ".bench.gui", "typer .bench.cli": ".bench.cli", ".bench.gui": ".bench.gui .bench.cli"}


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages.split())


@cache
def _imports_in(path):
    package = ".".join(["coldguide", *path.relative_to(ROOT).parent.parts])
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return [name.removeprefix("coldguide") for name in names]


def _home(name):
    """Where a name that a package passes on is really defined."""
    package, _, last = name.rpartition(".")
    fronts = ROOT.joinpath(*package.split(".")).glob("__init__.py*") if package.startswith(".") else []
    passed_on = [each for front in fronts for each in _imports_in(front)]
    return next((each for each in passed_on if each.endswith(f".{last}")), name)


@cache
def imports():
    """Pairs of a module and a name that it imports, wherever in the file it does so."""
    paths = [
        path for top in ("analysis", "instruments", "sim", "bench") for path in (ROOT / top).rglob("*.py")
    ]
    return [
        ("." + ".".join(path.relative_to(ROOT).with_suffix("").parts), _home(name))
        for path in paths
        for name in _imports_in(path)
    ]


def test_a_name_is_traced_through_the_package_that_passes_it_on():
    assert any(within(module, ".sim") and within(name, ".analysis.theory") for module, name in imports())


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_nothing_above_it(layer):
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
