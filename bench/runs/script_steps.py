"""The steps of a script's thermal run. It wrote down none, so they are found as in any other log."""

import dataclasses

import numpy as np

from ...analysis import InputError
from ...analysis.fits.heater_steps import record_of
from ...analysis.fits.raw_log import steady_steps
from ...analysis.fits.settling import standard_error
from ...analysis.fits.thermal.record import Window
from .records import Step, ThermalStep, readings_name
from .stored import StoredRun


def with_found_steps(stored: StoredRun) -> tuple[StoredRun, tuple[str, ...]]:
    """With warnings of what was left out. Any other run stays as it is."""
    if not (stored.manifest.script and stored.config.thermal):
        return stored, ()
    columns = ["Time (s)", "Power (W)", "Cold (K)", "Hot (K)", "Current (A)"]
    rows = stored.readings(1)[columns].to_numpy(dtype=float)
    time, power, cold, hot, amps = rows.T
    if not (np.isfinite(rows).all() and (rows[:, 2:4] > 0).all() and (np.diff(time) >= 0).all()):
        raise InputError(
            f"{stored.folder / readings_name(1)} is damaged: a row is no reading, or out of order"
        )
    try:
        found = steady_steps(time=time, power=power, cold=cold, hot=hot)
    except InputError as error:
        return stored, (f"there is no factor: {error}",)
    record = record_of(found)
    assert record

    def step(number: int, window: Window) -> ThermalStep:
        within = (time >= window.start) & (time <= window.end)
        watts, square = float(power[within].mean()), float(np.mean(amps[within] ** 2))
        return ThermalStep(
            number=number,
            segment=1,
            set_power_w=0.0,
            settled=True,
            from_s=window.start,
            to_s=window.end,
            hot_k=float(hot[within].mean()),
            cold_k=float(cold[within].mean()),
            power_w=watts,
            noise_k=standard_error(hot[within]),
            settling_k=0.0,
            heater_ohms=watts / square if square else 0.0,
        )

    points = list(enumerate(record.points, start=1))
    steps: list[Step] = [step(0, rest) for rest in record.baselines[:1]]
    steps += [step(number, first) for number, (first, *_) in points]
    returns = [step(number, later) for number, (_, *again) in points for later in again]
    return dataclasses.replace(stored, steps=steps, returns=returns), found.notes
