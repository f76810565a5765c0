"""The parts of a report that say that its run is going. The guardian takes them back if the run is killed."""

import contextlib
import html
import re
from datetime import datetime, timedelta
from pathlib import Path

from ..text import printable
from .files import remove, write_passing
from .records import REPORT

# A user's text cannot pass for either of these, since a page escapes it.
RELOAD = '<meta http-equiv="refresh" content="15">'
_BANNER = re.compile(r'<p class="banner" id="live">.*?</p>', re.DOTALL)
_OVERDUE = timedelta(minutes=10)


def live_banner(time: datetime, news: str) -> str:
    """Nobody is left to change the page after a power cut, so it names the time at which it expires."""
    return (
        f'<p class="banner" id="live"><strong>RUNNING</strong> as of {time:%Y-%m-%d %H:%M:%S (UTC%z)}. '
        f"{html.escape(printable(news))}<br>This page renews itself. If it still shows that time after "
        f"{time + _OVERDUE:%H:%M}, the run may have been cut off: ask <code>coldguide status</code>.</p>"
    )


def mark_cut_off(folder: Path, *, outputs_off: bool) -> None:
    outputs = "switched the outputs off" if outputs_off else "COULD NOT CONFIRM THAT THE OUTPUTS ARE OFF"
    banner = (
        '<p class="banner danger"><strong>INCOMPLETE: KILLED</strong> The run was cut off, and at '
        f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S (UTC%z)} its guardian {outputs}. "
        "<code>coldguide report</code> adds the last readings to this page.</p>"
    )
    if page := _live_page(folder):
        write_passing(folder / REPORT, _BANNER.sub(banner, page.replace(RELOAD, "")).encode())


def discard_live_page(folder: Path) -> None:
    if _live_page(folder):
        remove(folder / REPORT)


def _live_page(folder: Path) -> str | None:
    with contextlib.suppress(FileNotFoundError, UnicodeError):
        if RELOAD in (page := (folder / REPORT).read_bytes().decode()):
            return page
    return None
