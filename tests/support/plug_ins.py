"""A package of plug-ins, installed as pip would: the example of docs/plug-ins.md, and others like it."""

import importlib
import shutil
import sys
import tomllib
from pathlib import Path

from manual import blocks_of

_DRIVER, _TWIN, _PROJECT, _CONFIG, *_ = blocks_of("docs/plug-ins.md")
_INFO = Path("mylab-1.0.dist-info")
TABLE = tomllib.loads(_CONFIG.text)["instruments"]["thermometer"] | {"hot": None, "cold": None}


def install(more, entry_points):
    """Into the current folder. ``more`` is added to the module ``mylab``."""
    groups = tomllib.loads(_PROJECT.text)["project"]["entry-points"]
    for group, names in entry_points.items():
        groups.setdefault(f"coldguide.{group}", {}).update(names)
    _INFO.mkdir()
    (_INFO / "METADATA").write_text("Metadata-Version: 2.1\nName: mylab\nVersion: 1.0\n")
    with (_INFO / "entry_points.txt").open("w") as file:
        for group, names in groups.items():
            file.write(f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in names.items()))
    Path(_DRIVER.file).write_text(_DRIVER.text + more)
    _TWIN.save()
    importlib.invalidate_caches()


def uninstall():
    shutil.rmtree(_INFO, ignore_errors=True)
    for block in (_DRIVER, _TWIN):
        Path(block.file).unlink(missing_ok=True)
        sys.modules.pop(Path(block.file).stem, None)
    importlib.invalidate_caches()
