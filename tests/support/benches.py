"""Configs for tests, as changes to the shipped examples. Thermal ones start from the ideal cryostat."""

import json
import tomllib
from importlib.resources import files
from pathlib import Path
from unittest import mock

from coldguide.bench import Operator, run

# A light block and low powers: minutes on the bench's clock, and a fraction of a second on ours.
QUICK = {
    "thermal": {"temperatures": None, "powers": ["0.3 mW", "0.7 mW", "1.2 mW"]},
    "sim": {"block_mass": "3 g"},
}
IDEAL = {"parasitics": None, "sim": {"cryostat": "ideal"}}
REFERENCE_KELVIN = [6, 8, 10, 15, 20, 30, 40, 50, 65, 80]


def merged(base, changes):
    """A value of None removes its key."""
    result = dict(base)
    for key, value in changes.items():
        result[key] = merged(base.get(key, {}), value) if isinstance(value, dict) else value
    return {key: value for key, value in result.items() if value is not None}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def config(example, *changes, path="bench.toml"):
    data = tomllib.loads((files("coldguide.configs") / f"{example}.toml").read_text())
    for change in changes:
        data = merged(data, change)
    Path(path).write_text("".join(f"{key} = {_toml(value)}\n" for key, value in data.items()))
    return Path(path)


def thermal(*changes, path="bench.toml", **tables):
    return config("thermal-wr22", IDEAL, QUICK, *changes, tables, path=path)


def held(kelvins, *changes, path="bench.toml", **tables):
    plan = {"thermal": {"powers": None, "temperatures": [f"{kelvin} K" for kelvin in kelvins]}}
    return config("thermal-wr22", IDEAL, plan, *changes, tables, path=path)


def heat_errors(result, factor=1.0):
    """Each settled step's conducted heat over the simulated sample's, less 1."""
    steady = [step for step in result.steps if step.settled]
    return [
        step.power_w / (factor * result.section.heat_load(step.cold_k, step.hot_k)) - 1 for step in steady
    ]


def loss(*changes, path="bench.toml", **tables):
    return config("loss-wr28", *changes, tables, path=path)


def fault(kind, target="", at=0, duration=None):
    table = {"kind": kind, "target": target, "at": f"{at} s"}
    return table | ({"duration": f"{duration} s"} if duration else {})


class Quiet(Operator):
    def __init__(self):
        super().__init__(yes=True)
        self.requests, self.alarms = [], []

    def ask(self, request):
        self.requests.append(request)

    def alarm(self, text):
        self.alarms.append(text)


def without_pictures():
    """A patch that leaves a report's plots out, since drawing takes longer than a short simulated run."""
    return mock.patch("coldguide.bench.report.page.pictures._drawn", return_value={})


def simulate(path, out=None, operator=None):
    return run(path, simulate=True, out=out, operator=operator or Quiet())
