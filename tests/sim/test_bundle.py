import pytest

from coldguide.analysis import Lead, Parasitics, Section, get_material, get_waveguide
from coldguide.sim.physics import block


def test_a_bundle_draws_what_its_rods_would(monkeypatch):
    names = ["manganin", "copper", "phosphor-bronze"] * 4
    leads = tuple(Lead(get_material(name), 1e-4, 0.1 + n / 20, n + 1) for n, name in enumerate(names))

    def history():
        paths = Parasitics(leads=leads, lead_resistance=3.0)
        heated = block.Block(Section(get_waveguide("WR-22"), 0.023), 1.0, 0.005, 4.0, paths, start=20.0)
        for power in [0.3] * 150 + [0.0] * 150:
            heated.step(1.0, power, 4.0 + power, 0.01)
            yield from (heated.kelvin, *heated.load)

    bundled = list(history())
    monkeypatch.setattr(block, "_FEW_LEADS", len(leads))
    assert bundled == pytest.approx(list(history()), rel=1e-8)
