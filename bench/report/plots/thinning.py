"""Readings thinned to what a plot can show. A week's log is never in memory at once."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from ....analysis import InputError
from ...runs import records
from ...runs.stored import StoredRun

_BLOCK_BYTES = 1 << 19
_STRETCHES = 600  # about one to a pixel


def outline(stored: StoredRun, segment: int, columns: list[str]) -> pd.DataFrame:
    """Enough rows to draw: a few for each short stretch of time, spikes and all."""
    path = stored.folder / records.readings_name(segment)
    try:
        blocks = _outlined_blocks(path, columns) if path.exists() else []
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path} is damaged: {str(error).strip()}") from None
    return pd.concat(blocks) if blocks else pd.DataFrame(columns=columns, dtype=float)


def _outlined_blocks(path: Path, columns: list[str]) -> list[pd.DataFrame]:
    blocks, size = [], path.stat().st_size
    with path.open("rb") as file:
        heading = next((line for line in file if not line.startswith(b"#")), b"")
        while data := file.read(_BLOCK_BYTES) + file.readline():
            if whole := data[: data.rfind(b"\n") + 1]:
                rows = pd.read_csv(io.BytesIO(heading + whole), dtype=float).loc[:, columns]
                blocks.append(extremes(rows, max(_STRETCHES * len(whole) // size, 1)))
    return blocks


def extremes(rows: pd.DataFrame, stretches: int) -> pd.DataFrame:
    """The rows with the least and the most of each column, in each equal stretch of time."""
    groups = rows.groupby(pd.cut(rows["Time (s)"], stretches, labels=False))
    return rows.loc[np.unique([groups.idxmin().to_numpy(), groups.idxmax().to_numpy()])]
