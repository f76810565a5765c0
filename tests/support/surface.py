"""All that another program can lean on: names, arguments, flags, config keys and JSON keys.

A surface maps each thing to its parts. ``python tests/support/surface.py`` prints what the released list
lacks, which is what ``tests/fixtures/surface/added.txt`` must hold.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import tempfile
import typing
from pathlib import Path

import typer
from pydantic import BaseModel

from coldguide.bench.cli import main
from coldguide.bench.cli.app import app
from coldguide.bench.config.hardware import instruments, plugins
from coldguide.bench.config.schema import Config
from coldguide.instruments import Driver

FIXTURES = Path(__file__).parents[1] / "fixtures"
PACKAGES = ("analysis", "bench", "instruments", "sim")
_ONLY_RETURNED = ("bench.Bench", "sim.SimulatedLab")


def public_objects():
    for package in PACKAGES:
        module = importlib.import_module(f"coldguide.{package}")
        yield from ((f"{package}.{name}", getattr(module, name)) for name in module.__all__)


def own_members(kind):
    """Those that come from our code, and not from PyMeasure's or Python's."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("coldguide.")]
    return {name: member for base in ours for name, member in vars(base).items() if name[0] != "_"}


def _arguments(function):
    """``0:a`` may be given by position, ``b`` only by name, and ``a=`` says that it may be left out."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for at, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield "*" if each.kind == each.VAR_POSITIONAL else "**"
            continue
        name = each.name if each.kind == each.KEYWORD_ONLY else f"{at}:{each.name}"
        yield from [name] if each.default is each.empty else [name, f"{each.name}="]


def _python():
    for name, thing in public_objects():
        if not inspect.isclass(thing):
            yield f"{name}()", _arguments(thing)
            continue
        listed = own_members(Driver) if issubclass(thing, Driver) and thing is not Driver else {}
        members = [member for member in own_members(thing) if member not in listed]
        fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        yield name, [*members, *(field for field in fields if field[0] != "_")]
        if inspect.isfunction(thing.__init__) and name not in _ONLY_RETURNED:
            yield f"{name}()", _arguments(thing.__init__)
        for method in members:
            if inspect.isroutine(member := getattr(thing, method)) and callable(member):
                yield f"{name}.{method}()", _arguments(member)


def _flags(name, command):
    yield name, [flag for each in command.params for flag in each.opts if flag.startswith("-")]
    for word, each in getattr(command, "commands", {}).items():
        yield from _flags(f"{name} {word}", each)


def _tables_in(hint):
    if inspect.isclass(hint) and issubclass(hint, BaseModel):
        return [hint]
    return [table for part in typing.get_args(hint) for table in _tables_in(part)]


def _keys(name, table):
    yield name, [field.alias or key for key, field in table.model_fields.items()]
    for key, field in table.model_fields.items():
        for inner in _tables_in(field.annotation):
            yield from _keys(f"{name}.{key}", inner)


def _config():
    yield from _keys("config", Config)
    for role in ("thermometer", "heater", "analyzer"):
        tables = getattr(instruments, f"{role.upper()}S")
        for model, table in (tables | {"plug-in": getattr(plugins, f"Plugin{role.title()}Table")}).items():
            yield from _keys(f"config {role} {model}", table)


def _json_keys(name, value):
    for each in value if isinstance(value, list) else [value]:
        if isinstance(each, dict):
            yield name, list(each)
            for key, inner in each.items():
                yield from _json_keys(f"{name}.{key}", inner)


def _json():
    runs = FIXTURES / "format-1"
    design = "design --waveguide WR-22 --hot 50K --cold 15K"
    sample = "--waveguide WR-22 --length 23mm"
    Path("loss.csv").write_text("Frequency (GHz),Loss (dB)\n35,0.20\n38,0.18\n41,0.17\n44,0.16\n47,0.15\n")
    Path("steps.csv").write_text("Power (mW),Hot (K),Cold (K)\n0.7,10,4\n4,20,4\n10,30,4\n")
    for line, *more in [
        ["init bench"],
        ["materials"],
        ["check bench/thermal-wr22.toml --sim"],
        ["run bench/loss-wr22.toml --sim --yes --out run"],
        ["fit run", runs / "hold-resumed"],
        ["fit run", runs / "loss"],
        [f"fit loss loss.csv {sample}"],
        [f"fit thermal steps.csv {sample}"],
        [f"{design} --length 50mm"],
        [f"{design} --max-heat 20mW --max-loss 1dB"],
    ]:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
            status = main([*line.split(), *map(str, more), "--json"])
        assert status == 0, line
        command = " ".join(line.split()[: 1 + line.startswith("fit")])
        yield from _json_keys(f"json {command}", json.loads(printed.getvalue()))


def current():
    """It writes into the current folder."""
    surface = {}
    for source in (_python(), _flags("coldguide", typer.main.get_command(app)), _config(), _json()):
        for name, parts in source:
            surface.setdefault(name, set()).update(parts)
    return surface


def stored(name):
    lines = (FIXTURES / "surface" / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return {name: set(parts.split()) for name, _, parts in (line.partition(" |") for line in lines)}


def beyond(surface, other):
    """What the first has and the second lacks."""
    return {
        name: parts - other.get(name, set())
        for name, parts in surface.items()
        if name not in other or parts - other[name]
    }


if __name__ == "__main__":
    os.environ.pop("COLDGUIDE_NOTIFY", None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        added = beyond(current(), stored("released"))
    print(*(" ".join([name, "|", *sorted(parts)]) for name, parts in sorted(added.items())), sep="\n")
