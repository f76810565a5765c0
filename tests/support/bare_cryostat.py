"""A simulated cryostat with no instruments, built from ``[sim]`` keys, on a clock that the test moves."""

import benches
import numpy as np

from coldguide.bench.config.loading import load_config
from coldguide.bench.station.simulation.physics import build_cryostat
from coldguide.sim.clock import VirtualClock
from coldguide.sim.faults import Schedule

# Nothing in the way, so that each test sees the one effect that it adds.
STILL = {
    "base_ripple": "0 K",
    "sensor_noise": "0 K",
    "sensor_lag": "0 s",
    "hot_offset": "0 K",
    "heater_error": "0 %",
}


def configured(declared=None, **sim):
    return load_config(
        benches.config("thermal-wr22", benches.IDEAL, {"sim": sim, "parasitics": declared or {}})
    )[0]


class BareCryostat:
    def __init__(self, declared=None, **sim):
        self.config = configured(declared, **STILL | sim)
        self.clock = VirtualClock()
        self.physics = build_cryostat(self.config, self.clock.now, Schedule(()))

    def heat(self, watts):
        self.physics.drive((watts / 100) ** 0.5, 100.0, sensed_at_heater=True)
        return self

    def block_after(self, seconds, step=None):
        count = round(seconds / step) if step else 1
        return self.sample(lambda: self.physics.block_kelvin, count, seconds / count)[-1]

    def readings(self, end, count, interval):
        return self.sample(lambda: self.physics.sense(end), count, interval)

    def sample(self, look, count, interval):
        values = []
        for _ in range(count):
            self.clock.sleep(interval)
            values.append(look())
        return np.array(values)
