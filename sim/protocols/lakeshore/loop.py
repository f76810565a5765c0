"""A controller's feedback on the block, for other people's programs. A run uses open loop."""

from collections.abc import Sequence

PERIOD = 0.1  # seconds between its updates


class Loop:
    """``P (e + I/1000 integral of e)`` in % of full scale, for an error in K. The derivative is left out."""

    def __init__(self) -> None:
        self.percent = self._integral = 0.0

    def update(self, error: float, gains: Sequence[float], manual: float) -> None:
        proportional, integral, _ = gains
        gathered = self._integral + proportional * integral / 1000 * error * PERIOD
        wanted = proportional * error + gathered + manual
        self.percent = min(max(wanted, 0.0), 100.0)
        if self.percent == wanted:  # or it would wind up
            self._integral = gathered
