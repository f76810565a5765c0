"""The program that makes one page of a run that is going. It ends at once if the run does."""

import os
import pickle
import sys
import threading
from pathlib import Path
from typing import BinaryIO, cast

from ...runs.records import CONFIG, Manifest, Step, ThermalStep

_NICENESS = 10
_LONGEST = 480.0  # seconds, after which another may try


def main() -> int:
    if sys.platform != "win32":  # there it is started with a low priority
        os.nice(_NICENESS)
    orders, answer = _set_aside(0, "rb"), _set_aside(1, "wb")
    order = pickle.load(orders)
    threading.Thread(target=_end_with_the_run, args=(orders,), daemon=True).start()
    threading.Timer(_LONGEST, os._exit, [1]).start()
    with answer:
        try:
            answer.write(_page(*order).encode())
        except Exception as error:
            answer.write(str(error).encode(errors="replace"))
            return 1
    return 0


def _page(
    folder: Path, manifest: Manifest, steps: list[Step], returns: list[ThermalStep], banner: str
) -> str:
    from ...config.loading import load_config  # these take seconds, and so come after the priority is set
    from ...runs.evaluation import evaluate
    from ...runs.stored import StoredRun
    from ..subject import Subject
    from .html import render_page
    from .pictures import pictures_of

    config, text = load_config(folder / CONFIG, stored=True)
    stored = StoredRun(folder, manifest, config, text, steps, returns)
    subject = Subject.of_result(stored, evaluate(stored, config.sample.section, config.loss)[0])
    return render_page([subject], [pictures_of(subject)], {}, banner)


def _set_aside(stream: int, mode: str) -> BinaryIO:
    """So that no library prints into the page. Windows also cannot load one while stdin is being read."""
    own = os.fdopen(os.dup(stream), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    return cast(BinaryIO, own)


def _end_with_the_run(orders: BinaryIO) -> None:
    try:
        orders.read()
    finally:
        os._exit(1)


if __name__ == "__main__":
    try:
        os._exit(main())
    finally:
        os._exit(1)
