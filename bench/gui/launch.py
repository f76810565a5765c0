"""Opening the window, or saying what it lacks."""

import os
import sys
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..station.notifications.addresses import Notify, addresses_from
from ..station.notifications.courier import Courier

if TYPE_CHECKING:
    from ..runs.result import RunResult

_SCREENS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


@type_checked
def open_window(
    config: str | PathLike[str], *, simulate: bool = False, notify: Notify = None
) -> "list[RunResult]":
    """Show the live window until it is closed, and return the results of the runs made in it.

    ``notify`` is as for ``run``, and holds for each of them.
    """
    with Courier(addresses_from(notify)) as courier:
        return show_window(Path(config), courier, simulate=simulate)


def show_window(path: Path, courier: Courier, *, simulate: bool) -> "list[RunResult]":
    """As ``open_window``, but it does not wait for the ``courier``."""
    _require_extra()
    from .form import ConfigForm

    form = ConfigForm(path)
    if sys.platform == "linux" and not any(map(os.environ.get, _SCREENS)):  # Qt would abort the process
        raise InputError("there is no display for the window; `coldguide run` needs none")
    from .application import show

    return show(form, courier, simulate=simulate)


def _require_extra() -> None:
    try:
        import_module("PySide6.QtWidgets")  # first, so that PyMeasure and pyqtgraph take the same binding
    except ModuleNotFoundError:
        raise InputError('the window needs the gui extra: pip install "coldguide[gui]"') from None
    except ImportError as error:
        raise InputError(f"Qt is installed, but lacks a system library: {error}") from None
