from pathlib import Path

import pytest

from coldguide.analysis.fits.thermal import terms
from coldguide.bench import fit_run

RUN = Path(__file__).parents[2] / "fixtures" / "format-2" / "hold-resumed"


def test_leads_are_fitted_alike_in_batches_and_at_once(monkeypatch):
    lead = '[[parasitics.leads]]\nmaterial = "manganin"\ndiameter = "0.1 mm"\nlength = "{} mm"\n'
    Path("leads.toml").write_text("".join(map(lead.format, range(100, 600, 100))))
    at_once = fit_run(RUN, config="leads.toml").fit
    monkeypatch.setattr(terms, "_LEADS_AT_ONCE", 2)
    batched = fit_run(RUN, config="leads.toml").fit
    assert (batched.factor, batched.factor_u) == pytest.approx((at_once.factor, at_once.factor_u), rel=1e-9)
