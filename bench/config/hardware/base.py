"""What every instrument's table has: a model, an address and perhaps serial settings."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator
from pyvisa import rname
from pyvisa.constants import Parity

from ....analysis import InputError
from ..table import Table


def canonical(address: str) -> str:
    """One spelling for each instrument, so that ``GPIB::12`` is seen to be ``GPIB0::12::INSTR``."""
    try:
        return rname.to_canonical_name(address)
    except ValueError:
        raise InputError(
            f"{address!r} is not a VISA address such as GPIB0::12::INSTR, ASRL3::INSTR "
            "or TCPIP::127.0.0.1::7777::SOCKET"
        ) from None


def _address(text: str) -> str:
    canonical(text)
    return text


Address = Annotated[str, AfterValidator(_address)]


class InstrumentTable(Table):
    model: str
    resource: Address
    baud_rate: Annotated[int, Field(gt=0)] | None = None
    data_bits: Literal[7, 8] | None = None
    parity: Literal["none", "odd", "even"] | None = None

    def addresses(self, name: str) -> dict[str, str]:
        """Every address that the driver opens, by the name of what answers there."""
        return {name: self.resource}

    def wiring(self, name: str) -> dict[str, dict[str, Any]]:
        """For each of those names, its ``model`` and the other keys, with their defaults filled in."""
        return {name: dict(self)}

    def driver(self, **link: Any) -> Any:
        """``link`` has the clock, the VISA library, the listener and the serial settings."""
        raise NotImplementedError

    @property
    def serial(self) -> dict[str, Any]:
        parity = self.parity and Parity[self.parity]
        given = {"baud_rate": self.baud_rate, "data_bits": self.data_bits, "parity": parity}
        return {name: value for name, value in given.items() if value is not None}

    @model_validator(mode="after")
    def _serial_settings_need_a_serial_port(self) -> Self:
        if self.serial and not canonical(self.resource).startswith("ASRL"):
            raise InputError(f"{', '.join(self.serial)} can be set only on a serial (ASRL) address")
        return self
