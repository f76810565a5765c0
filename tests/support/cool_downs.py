"""Runs that start with the compressor, on a cryostat that goes on cooling while a run is down."""

import contextlib
import json
from pathlib import Path
from unittest import mock

import benches
import cryostats

from coldguide.bench import resume
from coldguide.bench.config.loading import load_config
from coldguide.bench.station.simulation import lab
from coldguide.bench.station.simulation.physics import build_cryostat
from coldguide.sim.clock import VirtualClock
from coldguide.sim.faults import Schedule

ORDINARY = {"cryostat": "ordinary", "cool_down": "83 min"}


def config(passes, sim=None, *changes, kelvins=benches.REFERENCE_KELVIN):
    """With only the leads declared."""
    tables = {"parasitics": {"leads": cryostats.LEADS}, "sim": ORDINARY | (sim or {})}
    return benches.held(kelvins, tables, {"thermal": {"passes": passes}}, *changes)


def untouched_minutes(path):
    """Until the block, with no run at all, is within 20 mK of the plate."""
    clock = VirtualClock()
    physics = build_cryostat(load_config(Path(path))[0], clock.now, Schedule())
    while physics.block_kelvin > min(physics.cold_head.mean_kelvin(clock.now()) + 0.02, 100):
        clock.sleep(5)
    return clock.now() / 60


class Witness(benches.Quiet):
    """It keeps the notes, and each time left with when it was told. It stops the run once ``ends(self)``."""

    def __init__(self, ends=lambda _: False):
        super().__init__()
        self.row, self.notes, self.texts, self._ends = {"Time (s)": 0.0}, [], [], ends

    def reading(self, row):
        self.row = row

    def note(self, text):
        self.notes.append(text)

    def progress(self, fraction, text):
        self.texts.append((self.row["Time (s)"], text))

    def stop_reason(self):
        return "cut off" if self.notes and self._ends(self) else None

    @property
    def forecasts(self):
        """When each was told, and when it had the run ending."""
        units = {"s": 1, "min": 60, "h": 3600}
        words = [(time, text.split()) for time, text in self.texts if text.endswith(" left")]
        return [(time, time + float(each[-3]) * units[each[-2]]) for time, each in words]


def after(note, seconds):
    """For ``Witness``: so long after the first note that begins with these words."""
    seen = []

    def ends(witness):
        if not seen and witness.notes[-1].startswith(note):
            seen.append(witness.row["Time (s)"])
        return seen and witness.row["Time (s)"] >= seen[0] + seconds

    return ends


@contextlib.contextmanager
def one_cryostat():
    """A resumed run finds the block and its stores as the last one left them, but for the time between."""
    built = []

    def build(config, now, faults):
        built.append(built[0] if built else build_cryostat(config, now, faults))
        built[0]._now = now
        return built[0]

    with mock.patch.object(lab, "build_cryostat", build):
        yield


def killed_and_resumed(path, ends, pause, folder="run"):
    """The folder is left as a kill leaves it, with torn logs and no ending."""
    with one_cryostat(), mock.patch("coldguide.bench.actions.resume._SIMULATED_PAUSE", pause):
        assert benches.simulate(path, folder, Witness(ends)).status == "aborted"
        manifest = json.loads(Path(folder, "run.json").read_text()) | {"status": "incomplete"}
        manifest["segments"][-1] |= {
            "status": "incomplete",
            "error": None,
            "end_s": None,
            "outputs_off": None,
        }
        Path(folder, "run.json").write_text(json.dumps(manifest))
        for log in (Path(folder, "readings.csv"), Path(folder, "traffic.jsonl")):
            log.write_bytes(log.read_bytes()[:-5])
        return resume(folder, operator=benches.Quiet())
