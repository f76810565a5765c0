"""Why a measurement ends early, when no instrument is at fault."""


class MeasurementError(Exception):
    """The run cannot go on, as when an interlock trips. The message names the cause."""


class PlanError(MeasurementError):
    """The config asks for what this bench cannot do, so a resumed run would fail in the same way."""


class Stopped(MeasurementError):
    """Someone asked for the run to stop."""
