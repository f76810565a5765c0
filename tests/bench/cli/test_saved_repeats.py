"""A saved fit of repeated sweeps keeps the uncertainty that their spread showed."""

from pathlib import Path

import pytest

from coldguide.bench.runs.saved_fit import SavedFit


def test_the_spread_of_repeats_is_saved(cli):
    rows = (f"{f},{level}\n" for level in (-0.504, -0.496) for f in range(27, 40))
    Path("a.csv").write_text("f (GHz),S21 (dB)\n" + "".join(rows))
    outcome = cli("fit", "loss", "a.csv", "--waveguide", "WR-28", "--length", "100mm", "--out", "saved")
    assert outcome.status == 0
    assert SavedFit.open(Path("saved")).data.level_u_db == pytest.approx(0.004)
