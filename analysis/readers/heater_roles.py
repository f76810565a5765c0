"""The columns of a heater log, and the headings by which each is known."""

from .tables.headings import ANY_NAME, Role

_T = "(t|temp|temperature)"
_PART = "t|temp|temperature|sensor|thermometer|diode|cernox|end|side|stage|block|plate|avg|mean"
_KELVIN, _ELECTRICAL = f"({_PART})*", f"({_PART}|r|res|resistance|v|voltage)*"
_HOT_END, _COLD_END = (
    "(hot|warm|high|top|upper)",
    "(cold|base|bath|sink|heatsink|low|bottom|lower|cryostat|fridge)(head|finger)?",
)
_HEATER = "(measured|applied|input|electrical|dissipated)?(heater|htr|heating|h)?"
_WARMER = f"({_HOT_END}|h|s|sample|heater|block|\\d)"
_COLDER = f"({_COLD_END}|c|b|0|plate|stage|ref|mc|mxc)"
# A µ or a Δ that a code page lacks is saved as a question mark. A heading's letters keep no minus sign.
_DIFFERENCES = (
    f"(hot|sample)?(delta|del|δ|\\?){_T}(hot|sample|\\d\\d?)?|{_T}delta",
    f"(hot|sample)?{_T}?(rise|diff|difference|increase|drop|grad|gradient)"
    f"|(rise|difference|drop|grad|gradient)(in|of)?{_T}|thermalgradient"
    f"|{_T}?{_HOT_END}(minus)?{_T}?{_COLD_END}|(t|{_T}{_WARMER})(minus)?t{_COLDER}"
    f"|{_T}{_WARMER}(minus)?{_T}{_COLD_END}|{_WARMER}{_T}(minus)?{_COLDER}{_T}|{_T}?{_WARMER}minus{_T}?{_COLDER}"
    f"|{_T}\\d(minus)?{_T}\\d|t[a-d](minus)?t[a-d]",
    f"(hot|sample)?d{_T}(hot|sample|\\d)?",  # last, since it may be an uncertainty
)
_NO_DIFFERENCE = f"(?!({'|'.join(_DIFFERENCES)})$)"

HOT = Role(
    "hot",
    ("temperature", "resistance", "voltage"),
    (
        f"{_NO_DIFFERENCE}{_KELVIN}{_HOT_END}{_KELVIN}|th",
        f"{_NO_DIFFERENCE}{_KELVIN}sample{_KELVIN}|{_T}(heater|htr)|(heater|htr){_T}",
        f"{_T}|(block|sensor|thermometer|diode|cernox){_T}?|tblock",
    ),
    vague=f"{_NO_DIFFERENCE}{_ELECTRICAL}({_HOT_END}|sample|sensor|thermometer|diode|cernox){_ELECTRICAL}|rh",
    usual="K",
)
COLD = Role(
    "cold",
    HOT.kinds,
    (
        f"{_NO_DIFFERENCE}{_KELVIN}{_COLD_END}{_KELVIN}|tc|tb|t0",
        f"{_T}?(4k(plate|stage|flange)?|plate|mc|mxc|mixingchamber|coldfoot|reservoir)(plate)?{_T}?",
    ),
    vague=f"{_NO_DIFFERENCE}{_ELECTRICAL}({_COLD_END}|plate){_ELECTRICAL}|rc",
    usual="K",
)
# These may hold either end, so they are the cold one only once the hot one is known.
STAGE = Role(
    "cold",
    ("temperature",),
    (),
    f"{_T}?((2nd|second)?stage2?|flange|platform|holder|mount|ref|reference){_T}?",
)
RISE = Role("rise", ("temperature",), _DIFFERENCES, usual="K", is_difference=True)
MEAN = Role(
    "mean", ("temperature",), (f"{_T}(bar|mean|avg|ave?|average|mid)|(mean|avg|average){_T}",), usual="K"
)
POWER = Role(
    "power",
    ("power",),
    (f"{_HEATER}(p|q|pwr|power|heat|heatload|load|qdot){_HEATER}",),
    r"heater|htr|untitled\d*|",
)
VOLTAGE = Role("voltage", ("voltage",), (f"{_HEATER}(v|u|volt|volts|voltage){_HEATER}",), "heater|htr|")
CURRENT = Role("current", ("current",), (f"{_HEATER}(i|curr|current){_HEATER}",), "heater|htr|")
TIME = Role(
    "time",
    ("time",),
    (
        "(elapsed|run|unix)?(time|zeit)(elapsed)?|elapsed|seconds",
        "(date|date/)?time(stamp)?|epoch|clock",
        "xvalue",
        "date",
    ),
    vague="t|",
    usual="s",
)
ROLES = (HOT, COLD, RISE, MEAN, POWER, VOLTAGE, CURRENT, TIME)
# The last resort for the hot end, so never a set point, a difference or an uncertainty.
ANY_THERMOMETER = (
    f"{_NO_DIFFERENCE}(?!.*(set|sp$|target|delta|δ|diff|rise|err|sigma|std|unc|room|amb|shield|heater)"
    f"|dt|u){ANY_NAME}"
)
