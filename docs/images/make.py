"""Makes the pictures of the README and the tutorial again, from simulated runs.

Run it as ``python docs/images/make.py``. It needs the ``browser-tests`` extra, and chromium on PATH.
"""

import contextlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from coldguide.bench.cli import main

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests" / "support"))

from manual import blocks_of  # noqa: E402

SOURCES = {
    "thermal.png": "demo/thermal/plot.png",
    "tutorial-cool-down.png": "rehearsal/cool-down.png",
    "tutorial-trace.png": "rehearsal/trace.png",
    "tutorial-report.png": "report.png",
    "tutorial-loss.png": "loss/plot.png",
}


def coldguide(*arguments: str) -> None:
    os.environ.pop("COLDGUIDE_NOTIFY", None)
    if main(arguments):
        sys.exit(f"coldguide {' '.join(arguments)} failed")


def follow_tutorial() -> None:
    for block in blocks_of("docs/tutorial.md"):
        if block.file:
            block.save()
        elif block.language == "sh":
            for _, *arguments in block.commands:
                coldguide(*arguments)


def photograph(report: Path, picture: str) -> None:
    """The top of the report, down to the end of its first figure."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 800, "height": 600}, device_scale_factor=1.5)
        page.goto(report.resolve().as_uri())
        bottom = page.locator("figure").first.evaluate("figure => figure.getBoundingClientRect().bottom")
        page.screenshot(
            path=picture, full_page=True, clip={"x": 0, "y": 0, "width": 800, "height": bottom + 16}
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        coldguide("demo", "--out", "demo")
        follow_tutorial()
        photograph(Path("rehearsal/report.html"), "report.png")
        for name, source in SOURCES.items():
            with Image.open(source) as image:  # a small palette makes the file a third of the size
                image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(HERE / name, optimize=True)
