"""One look at the thermometers and the heater."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """The two sensors in K, and the heater's V and A, at ``time`` seconds from the start of the run."""

    time: float
    hot: float
    cold: float
    voltage: float
    current: float

    @property
    def power(self) -> float:
        """What flows in the heater, in W."""
        return self.voltage * self.current
