"""What every simulated instrument offers to the wire."""

from typing import ClassVar


class SimulatedInstrument:
    terminator: ClassVar[str] = "\n"
    latency: float = 0.01  # seconds from a query to its reply
    # On a serial port: its baud rates, data bits and parity, and the quiet time between messages.
    framing: tuple[tuple[int, ...], int, str] | None = None
    quiet_time: ClassVar[float] = 0.0

    @property
    def output_on(self) -> bool:
        """Whether it is driving the heater."""
        return False

    def status_byte(self) -> int:
        """What a serial poll gives."""
        return 0

    def respond(self, message: str) -> str | None:
        """Carry out one message. Returns the reply, or None if the real instrument would give none."""
        raise NotImplementedError
