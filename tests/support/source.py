"""What each of our modules imports, read from the source. Our own names begin with a dot."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("analysis", "instruments", "sim", "configs", "bench")


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages.split())


def imports_in(text, package):
    """Wherever they stand: in a function, or under ``TYPE_CHECKING``, an import ties two modules too."""
    names = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), f"coldguide{package}")
            names += [f"{module}.{alias.name}" for alias in node.names]
    return [name.removeprefix("coldguide") for name in names]


@cache
def modules():
    """Each module's imports. A package's are those of its ``__init__.py`` and its ``__init__.pyi``."""
    found = {}
    for path in (path for top in PACKAGES for path in (ROOT / top).rglob("*.py*")):
        if path.suffix in (".py", ".pyi"):
            package = "." + ".".join(path.relative_to(ROOT).parent.parts)
            names = imports_in(path.read_text(encoding="utf-8"), package)
            found.setdefault(f"{package}.{path.stem}", []).extend(names)
    return found


def home(name):
    """Where a name that a package passes on is really defined."""
    package, _, last = name.rpartition(".")
    passed_on = modules().get(f"{package}.__init__", [])
    return next((home(each) for each in passed_on if each.endswith(f".{last}") and each != name), name)


def module_of(name):
    """The file that an import of one of our names asks for."""
    package = name.rpartition(".")[0]
    return next(
        each for each in (name, f"{name}.__init__", package, f"{package}.__init__") if each in modules()
    )


@cache
def imports():
    """Pairs of a module and a name that it imports, at that name's home."""
    return [(module, home(name)) for module, names in modules().items() for name in names]


def own_imports():
    """Pairs of two of our files. Through a package, both its ``__init__`` and the name's home count."""
    return {
        (module, module_of(each))
        for module, names in modules().items()
        for name in names
        for each in (name, home(name))
        if each.startswith(".")
    }
