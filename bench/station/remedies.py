"""What to do about an instrument that fails."""

import re

from ...instruments import InstrumentError

# For an error with no remedy of its own. The first whose pattern is found in a failure's message is given.
_REMEDIES = {
    r"VISA (library|implementation)": (
        "No VISA library was found. Install NI-VISA or Keysight IO Libraries, "
        'or set instruments.visa = "pyvisa-py".'
    ),
    r"linux-gpib|gpib.ctypes": (
        "This computer has no GPIB support. Install the adapter's driver and its maker's VISA library, "
        "or linux-gpib or gpib-ctypes for pyvisa-py; or try the simulated lab with --sim."
    ),
    r"Please install": "Install the package that is named, or a maker's VISA library.",
    r"answers '[^\\]*, which is no ": "Another instrument is at this address. Correct model or resource.",
    r"has it a curve|(below|above) its curve": (
        "The input has no sensor curve that covers this reading. Assign one on the instrument, "
        "or give a calibration file as hot_curve or cold_curve."
    ),
    r"outside the curve": "Check that the calibration file is this sensor's, and the input's sensor type.",
    r"sensor, input": "Check the input's name, its sensor type and the sensor's wiring.",
    r"running a control loop": (
        "Correct the heater's output; or, if that is the block's heater, switch it off at the panel."
    ),
    r"on and off with the heater": "Set the supply's other outputs to 0 V, or use another supply.",
    r"preferred units": "Change that in the controller's input set-up.",
    r"the HP 83\d\d": "Check the sweeper, the system interface cable, sweeper_address and passthrough.",
    r"refused its set-up|did not take|overloaded": "Check its front panel for an error, and its wiring.",
    r"Permission denied|Access is denied|[Bb]usy": "Close whatever has the port, or get access to it.",
}


def remedy_for(error: InstrumentError) -> str | None:
    problem = " ".join(str(error).split())
    known = (remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, problem))
    return error.remedy or next(known, None)
