import shutil
from pathlib import Path

import benches
import pytest
from pages import HOSTILE

from coldguide.bench import write_report


@pytest.fixture
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the browser-tests extra is not installed")
    if not (program := next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)):
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


def test_reports_open_offline_with_no_errors_and_fit_a_phone(browser, pictures):
    benches.simulate(benches.thermal(sample={"name": HOSTILE, "notes": HOSTILE + "x" * 300}), "heat")
    benches.simulate(benches.loss(sample={"name": "導波管"}), "loss")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("coldguide.bench.report.page.writing.pictures_of", lambda _: {})  # drawn above already
        write_report("heat", "loss", out="both.html")
    for stem in ("heat/plot", "heat/trace", "loss/plot", "loss/trace", "both-thermal", "both-loss"):
        assert Path(f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert "[SIMULATED]" in Path(f"{stem}.svg").read_text(encoding="utf-8")
    Path("alone").mkdir()
    for name in ("heat/report.html", "loss/report.html", "both.html"):
        address = Path(shutil.copy(name, "alone")).resolve().as_uri()
        page, events = browser.new_page(offline=True), []
        for event in ("console", "pageerror", "dialog", "request"):
            page.on(event, lambda what, events=events: events.append(getattr(what, "url", what)))
        page.goto(address)
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator(".banner").first.bounding_box()["y"] < 100
        assert events == [address]
        with page.expect_download() as download:
            page.get_by_text("Download the points").first.click()
        assert ",[SIMULATED]" in Path(download.value.path()).read_text(encoding="utf-8").replace('"', "")
