"""What can go wrong with an instrument."""


class InstrumentError(Exception):
    """An instrument did not do as asked. The message names it, its address and the cause.

    ``remedy`` says what the user should do, where the driver knows that.
    """

    def __init__(self, *args: object, remedy: str | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy


class ReadingError(InstrumentError):
    """No valid answer at ``time`` on the bench's clock: a dead link, or a sensor fault. It may pass."""

    def __init__(self, message: str, time: float, *, remedy: str | None = None) -> None:
        super().__init__(message, remedy=remedy)
        self.time = time


class AboveCurveError(ReadingError):
    """A sensor is, or may be, warmer than its calibration reaches, as many are at room temperature."""
