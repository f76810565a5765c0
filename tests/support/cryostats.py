"""The reference run's ten points on troubled cryostats, judged against the simulated truth."""

import json
import math
import random
from dataclasses import dataclass
from pathlib import Path

import benches
import numpy as np

from coldguide.bench.config.loading import load_config
from coldguide.bench.station.simulation.physics import cryostat_settings, true_section
from coldguide.sim.physics import properties

NOT_THE_BENCH = ("wall thickness", "length", "inner sizes", "reference curve")
LEADS = [{"material": "phosphor-bronze", "diameter": "0.127 mm", "length": "300 mm", "count": 8}]


def true_heat(config, cold, hot):
    """The steady heat in W through the simulated sample alone, with its ends at these temperatures."""
    section, settings = true_section(config), cryostat_settings(config)
    integrals = properties.integrated(properties.conductivity(section.material, settings.tilt))
    low, high = (np.interp(np.asarray(end, dtype=float), properties.GRID, integrals) for end in (cold, hot))
    return settings.factor * section.area / section.length * (high - low)


def _loose(grams, seconds, **more):
    return {"loose_parts": [{"mass": f"{grams} g", "time_constant": f"{seconds} s", **more}]}


def _mounting(**paths):
    return {"parasitics": {"leads": LEADS, **paths}}


def _joints(each):
    return _mounting(hot_joint=f"{each} K/W", cold_joint=f"{each} K/W", joint_exponent=-1)


def _ripple(peak_to_peak, hertz, shape="sine"):
    return {"base_ripple": f"{peak_to_peak / 2} mK", "ripple_frequency": f"{hertz} Hz", "ripple_shape": shape}


# The [sim] keys of each trouble, at x times its usual size.
EFFECTS = {
    "block cooling from 20 K": lambda x: {"block_temperature": f"{20 * x} K"},
    "block cooling from 40 K": lambda x: {"block_temperature": f"{40 * x} K"},
    "block cooling from 80 K": lambda x: {"block_temperature": f"{80 * x} K"},
    "3 uW of stray heat": lambda x: {"stray_heat": f"{3 * x} uW"},
    "0.1 mW of stray heat": lambda x: {"stray_heat": f"{0.1 * x} mW"},
    "1 mW of stray heat": lambda x: {"stray_heat": f"{x} mW"},
    "5 mW of stray heat": lambda x: {"stray_heat": f"{5 * x} mW"},
    "diodes": lambda x: {"sensors": "diode", "sensor_error": f"{100 * x} %"},
    "Cernox sensors": lambda x: {"sensors": "cernox", "sensor_error": f"{100 * x} %"},
    "a reading filter of 8": lambda x: {"sensor_filter": round(8 * x)},
    "a sensor 10 s slow": lambda x: {"sensor_lag": f"{10 * x} s"},
    "a heater 10 s slow": lambda x: {"heater_lag": f"{10 * x} s"},
    "a 45 K shield": lambda x: _mounting(
        emissivity=0.05 * x, shield_temperature="45 K", block_area="20 cm^2"
    ),
    "0.5 g of steel at 30 min": lambda x: _loose(0.5 * x, 1800),
    "0.2 g of steel at 5 min": lambda x: _loose(0.2 * x, 300),
    "2 g of steel at 1 min": lambda x: _loose(2 * x, 60),
    "2 g of steel at 30 s": lambda x: _loose(2 * x, 30),
    "a plate 0.3 K from settled": lambda x: {"base_settling": f"{0.3 * x} K", "base_settling_time": "1 h"},
    "10 mK of wander": lambda x: {"base_wander": f"{10 * x} mK", "base_wander_time": "10 min"},
    "a cycle of 20 mK": lambda x: {"base_cycle": f"{20 * x} mK", "base_cycle_period": "20 min"},
    "a pulse tube at 1.42 Hz": lambda x: _ripple(200 * x, 1.42, "pulse-tube"),
    "GM ripple": lambda x: _ripple(300 * x, 1),
    "leads that store heat as copper": lambda x: {"lead_heat_capacity": "copper"},
    "joints of 50 K/W": lambda x: _joints(50 * x),
    "k tilted by 10 %": lambda x: {"tilt": f"{10 * x} %"},
    "a head with no regulation": lambda x: {
        "base_temperature": "2.9 K",
        "head_resistance": f"{0.87 * x} K/W",
    },
}


def drawn(seed):
    """The [sim] keys of a cryostat with troubles at random, each from half to twice its usual size.

    The sensors and the leads are out by what the default tolerances allow.
    """
    draw = random.Random(seed)

    def size(usual):
        return usual * 2 ** draw.uniform(-1, 1)

    def between(low, high):
        return low * (high / low) ** draw.random()

    def sometimes(chance, keys):
        return keys if draw.random() < chance else {}

    def part(grams, seconds):
        material = draw.choice(["steel", "steel", "copper"])
        return _loose(size(grams), size(seconds), material=material, joint_exponent=draw.uniform(0.5, 1.5))

    leads = [LEADS[0] | {"length": f"{300 / draw.gauss(1, 0.1)} mm"}]
    shield = {"emissivity": size(0.05), "shield_temperature": "45 K", "block_area": "20 cm^2"}
    paths = _joints(between(2, 50))["parasitics"] | {"leads": leads} | sometimes(0.3, shield)
    parts = [sometimes(0.6, part(*draw.choice([(1, 20), (2, 30), (2, 60)])))]
    parts += [sometimes(0.4, part(*draw.choice([(0.5, 1800), (0.2, 300)])))]
    ripples = [
        _ripple(size(250), draw.uniform(1, 1.2)),
        _ripple(size(200), draw.uniform(1.4, 1.48), "pulse-tube"),
    ]
    heads = [
        {"base_temperature": "2.9 K", "head_resistance": f"{size(0.87)} K/W"},
        {"base_temperature": "4.2 K"},
    ]
    return {
        "seed": seed,
        "factor": draw.uniform(0.8, 1.3),
        "parasitics": paths,
        "lead_heat_capacity": draw.choice(["steel", "copper"]),
        "loose_parts": [each["loose_parts"][0] for each in parts if each],
        "sensors": draw.choice(["cernox", "diode"]),
        "sensor_ticks": True,
        "sensor_lag": f"{between(0.3, 10)} s",
        "heater_lag": f"{size(1)} s",
        **{f"{end}_offset": f"{draw.gauss(0, 5)} mK" for end in ("hot", "cold")},
        **{f"{end}_scale": f"{draw.gauss(0, 0.1)} %" for end in ("hot", "cold")},
        **draw.choice(ripples),
        **draw.choice(heads),
        **sometimes(0.3, {"sensor_filter": round(size(8))}),
        **sometimes(0.3, {"block_temperature": f"{draw.uniform(20, 40)} K"}),
        **sometimes(0.6, {"stray_heat": f"{between(0.003, 5)} mW"}),
        **sometimes(0.4, {"base_settling": f"{size(0.3)} K", "base_settling_time": "1 h"}),
        **sometimes(0.6, {"base_wander": f"{size(10)} mK", "base_wander_time": "10 min"}),
        **sometimes(0.6, {"base_cycle": f"{size(20)} mK", "base_cycle_period": "20 min"}),
        **sometimes(0.4, {"tilt": f"{draw.choice([-1, 1]) * size(7)} %"}),
    }


@dataclass(frozen=True)
class Outcome:
    """Errors and uncertainties are shares of the truth. ``cooling_minutes`` precede the baseline."""

    minutes: float
    error: float
    bench_u: float
    point_errors: np.ndarray
    point_u: np.ndarray
    warnings: tuple
    cooling_minutes: float


def bench_u(fit):
    return math.hypot(*(term.u for term in fit.budget if term.name not in NOT_THE_BENCH)) / fit.factor


def judged(result, config):
    """Where k(T) is tilted, the true factor is the mean of the true ratios at the points."""
    assert result.status == "complete", result.error
    fit = result.fit
    truth = true_heat(load_config(Path(config))[0], fit.cold, fit.hot)
    factor = np.mean(truth / result.section.heat_load(fit.cold, fit.hot))
    errors = fit.conducted / truth - 1
    point_u = fit.measured_u / fit.measured
    baseline = json.loads((result.run / "steps.json").read_text())[0]["from_s"]
    return Outcome(
        result.bench_seconds / 60,
        fit.factor / factor - 1,
        bench_u(fit),
        errors,
        point_u,
        result.warnings,
        baseline / 60,
    )


def measure(sim, *changes, kelvins=benches.REFERENCE_KELVIN, name="run"):
    """With only the leads declared."""
    config = benches.held(
        kelvins, {"parasitics": {"leads": LEADS}, "sim": sim}, *changes, path=f"{name}.toml"
    )
    return judged(benches.simulate(config, name), config)
