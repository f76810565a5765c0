"""Somebody else's cryostat and logger, which share nothing with the simulated lab but the steel's k(T).

The block is a Debye solid with a bump of grease, a PI loop holds it, and a screw hangs on it in two pieces.
"""

import numpy as np
import pandas as pd

from coldguide.analysis import Section, get_waveguide

SECTION = Section(get_waveguide("WR-22"), 0.023)
_KELVIN = np.linspace(1.0, 120.0, 2400)
_HEAT = SECTION.heat_load(1.0, _KELVIN)


def _capacity(kelvin):
    debye = 1 / (1 / (2.2e-5 * kelvin**3) + 1 / 7.0)
    return 4e-4 * kelvin + debye * (1 + 0.2 * np.exp(-(((kelvin - 12) / 4) ** 2)))


def held_log(path, kelvins, *, factor=1.0, stray=0.0, offset=0.0, screw=0.0, hold=120.0, every=1.0, seed=1):
    """``screw`` is its heat capacity as a share of the block's at 20 K. A target of 0 is no power."""
    draw, step = np.random.default_rng(seed), 0.1
    plate = 4.2
    block = float(np.interp(np.interp(plate, _KELVIN, _HEAT) + stray / factor, _HEAT, _KELVIN))
    sensor, pieces, rows, now = block, np.full(2, block), [], 0.0
    for target in kelvins:
        arrived, integral = 0.0, 0.0
        while arrived < hold:
            reading = sensor + offset + draw.normal(0, 5e-4)
            error, capacity = target - reading, _capacity(reading)
            wanted = capacity * error / (3 * every) + integral
            power = float(np.clip(wanted, 0, 0.25)) * bool(target)
            integral += capacity * error / (40 * every) * (power == wanted)
            arrived += every * (not target or abs(error) < 0.02)
            rows.append((now, power, reading, plate + draw.normal(0, 2e-3)))
            for _ in range(round(every / step)):
                links = screw * 0.17 * (block / 20) ** 1.3 / np.array([60.0, 400.0])
                into = links * (np.array([block, pieces[0]]) - pieces)
                conducted = factor * (np.interp(block, _KELVIN, _HEAT) - np.interp(plate, _KELVIN, _HEAT))
                block += step * (power + stray - conducted - into[0]) / _capacity(block)
                pieces += step * (into - [into[1], 0]) / (max(screw, 1e-9) * 0.085 * (pieces / 20) ** 1.2)
                sensor += step * (block - sensor) / 0.8
            now += every
    pd.DataFrame(rows, columns=["time (s)", "heater power (W)", "T sample (K)", "T bath (K)"]).to_csv(
        path, index=False
    )
    return path
