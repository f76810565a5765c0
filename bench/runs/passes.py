"""Which way the block was going when a step was taken."""

from collections.abc import Sequence

from .records import Step, ThermalStep


def taken_down(steps: Sequence[Step]) -> list[ThermalStep]:
    """Those of the way down: the baseline ends it, and every other run begins with that."""
    thermal = [step for step in steps if isinstance(step, ThermalStep)]
    ends = [index for index, step in enumerate(thermal) if not step.number and step.settled]
    return [step for step in thermal[: ends[-1] if ends else None] if step.number]
