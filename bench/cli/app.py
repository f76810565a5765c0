"""The commands, and the turning of errors into a line of text and an exit status."""

import contextlib
import errno
import io
import json
import os
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated

import typer

from .commands import design, fit, measure, report, watch
from .notify_option import one_address_each, without_addresses
from .option_warnings import WatchedCommand, watching

# The \b keeps the lines from being joined into a paragraph.
_EXAMPLES = """\b
Examples:
  coldguide demo
  coldguide init bench
  coldguide run bench/thermal-wr22.toml --sim --out first
  coldguide status first
  coldguide fit run first --length 23.1mm
  coldguide design --waveguide WR-10 --length 50mm --hot 50K --cold 15K

Each command has a --help of its own.
"""

# These say that a name cannot be used, where others say that the disk has failed.
_BAD_PATH = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL)

app = typer.Typer(
    name="coldguide",
    help="Measure the heat leak and signal loss of cryogenic waveguides, and fit both against theory.",
    epilog=_EXAMPLES,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (*measure.COMMANDS, report.report, design.design, design.materials):
    app.command()(command)
for name, command in watch.COMMANDS.items():
    app.command(name)(command)
app.add_typer(fit.app, name="fit")
for entry in (*app.registered_commands, *fit.app.registered_commands):
    entry.short_help = (entry.callback.__doc__ or "").partition("\n")[0]  # or a long one is cut off
    entry.cls = WatchedCommand


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"coldguide {version('coldguide')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> int:
    """0 when done, 1 when the measurement failed or was stopped, 2 for bad input."""
    arguments = one_address_each(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows log file cannot hold every character
            stream.reconfigure(errors="backslashreplace")
    # Our fits use one thread, yet NumPy and SciPy would each reserve 40 MB for every core as they load.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with watching(arguments) as warnings:
        try:
            status = app(arguments or ["--help"], prog_name="coldguide", standalone_mode=False)
        except Exception as error:
            status, message = _diagnosis(error)
            message += "".join(f" ({warning})" for warning in warnings)  # one may well be its cause
            _complain(without_addresses(message, arguments), status, as_json="--json" in arguments)
        else:
            for warning in warnings:
                _say(f"Warning: {warning}")
    return 1 if status == 130 else status or 0  # Typer turns Ctrl-C into 130


def _diagnosis(error: Exception) -> tuple[int, str]:
    if isinstance(error, typer.TyperException):
        command = getattr(getattr(error, "ctx", None), "command_path", "coldguide")
        return 2, f"{error.format_message()} (see `{command} --help`)"
    from ...analysis import InputError

    if isinstance(error, InputError):
        return 2, str(error)
    if isinstance(error, OSError):
        if not error.filename:
            return 1, str(error)
        return 2 if error.errno in _BAD_PATH else 1, f"{error.filename}: {error.strerror}"
    from ...instruments import InstrumentError
    from ..errors import MeasurementError

    if isinstance(error, InstrumentError | MeasurementError):
        return 1, str(error)
    where = traceback.extract_tb(error.__traceback__)[-1]
    return 1, f"unexpected {type(error).__name__}: {error} ({where.filename}, line {where.lineno})"


def _say(text: str) -> None:
    from ..station.operator import say
    from ..text import printable

    say("\n".join(map(printable, text.split("\n"))))


def _complain(message: str, status: int, *, as_json: bool) -> None:
    _say(f"Error: {message}")
    if as_json:
        with contextlib.suppress(OSError):
            print(json.dumps({"error": message} | ({"status": "failed"} if status == 1 else {})))
