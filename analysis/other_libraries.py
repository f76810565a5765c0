"""Classes of pandas and scikit-rf, for annotations and ``isinstance``, without importing either."""

import sys
from typing import TYPE_CHECKING

__all__ = ["DataFrame", "Network"]


class _NotLoaded(type):
    def __instancecheck__(cls, value: object) -> bool:
        # Whoever has made such an object has imported its library.
        return isinstance(value, getattr(sys.modules.get(cls.__module__), cls.__name__, ()))


if TYPE_CHECKING:
    from pandas import DataFrame
    from skrf import Network
else:
    DataFrame = _NotLoaded("DataFrame", (), {"__module__": "pandas"})
    Network = _NotLoaded("Network", (), {"__module__": "skrf"})
