"""The example configs, and the demonstration that runs two of them."""

from importlib.resources import as_file, files
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..runs.result import RunResult
from ..runs.writer import choose_folder
from ..station.operator import Operator
from .run import run

_EXAMPLES = files("coldguide.configs")
_DEMO = {"thermal": "thermal-wr22.toml", "loss": "loss-wr28.toml"}


@type_checked
def copy_examples(folder: str | PathLike[str]) -> list[Path]:
    """Copy the example configs into a folder, and return their paths.

    If one would overwrite a file that differs from it, none is copied.
    """
    folder = Path(folder)
    examples = {
        folder / item.name: item.read_bytes() for item in _EXAMPLES.iterdir() if item.name.endswith(".toml")
    }
    try:
        for path, data in examples.items():
            if path.exists() and path.read_bytes() != data:
                raise InputError(f"{path} already exists and would be overwritten; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for path, data in examples.items():
            path.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return sorted(examples)


@type_checked
def demo(out: str | PathLike[str] | None = None, *, operator: Operator | None = None) -> list[RunResult]:
    """Make both measurements on the simulated lab, into ``thermal`` and ``loss`` under ``out``."""
    parent = choose_folder(None, "demo") if out is None else Path(out)
    folders = {name: choose_folder(parent / kind, kind) for kind, name in _DEMO.items()}
    results = []
    for name, folder in folders.items():
        with as_file(_EXAMPLES / name) as path:
            results.append(run(path, simulate=True, out=folder, operator=operator or Operator(yes=True)))
        if results[-1].status != "complete":
            break
    return results
