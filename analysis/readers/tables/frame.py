"""A pandas ``DataFrame`` as CSV text, so that it is read by the same rules as a file."""

import csv
import io
import re
from numbers import Integral

from ...errors import InputError
from ...other_libraries import DataFrame
from .shape import MOST_COLUMNS
from .table import MOST_CELLS, Part

_NAME = "the DataFrame"


def frame_part(frame: DataFrame) -> Part:
    """The index comes first, as ``to_csv`` writes it, unless it only counts the rows."""
    import pandas as pd

    if frame.size > MOST_CELLS or frame.shape[1] > MOST_COLUMNS:
        raise InputError(f"{_NAME} is over the limit of {MOST_COLUMNS} columns or {MOST_CELLS:,} cells")
    if frame.empty:
        raise InputError(f"{_NAME} is empty")
    columns = []
    for index in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name = "time" if index.name is None and index.dtype.kind in "mM" else index.name
        if name is not None or index.dtype.kind not in "iu":
            columns.append((name, pd.Series(index)))
    columns += [(name, cells.reset_index(drop=True)) for name, cells in frame.items()]

    text = io.StringIO()
    levels = range(frame.columns.nlevels)
    headings = [row for level in levels if any(row := [_heading(name, level) for name, _ in columns])]
    csv.writer(text, lineterminator="\n").writerows(headings)
    # In UTC, since the clocks may change during a night's log.
    values = [each.dt.tz_convert(None) if hasattr(each.dtype, "tz") else each for _, each in columns]
    pd.concat(values, axis=1).to_csv(text, header=False, index=False, lineterminator="\n")
    return Part(_NAME, text.getvalue(), lines_above=-len(headings), row_labels=frame.index)


def _heading(name: object, level: int) -> str:
    """Empty where pandas made a heading up: a number, or ``Unnamed: 3``."""
    names = name if isinstance(name, tuple) else (name,)
    name = names[level] if level < len(names) else None
    made_up = name is None or isinstance(name, Integral) or re.fullmatch(r"Unnamed: \w+", str(name))
    return "" if made_up else " ".join(str(name).split())
