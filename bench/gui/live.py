"""What PyMeasure's widgets need of a run: a procedure for the inputs, and results for the curves."""

from collections.abc import Mapping, Sequence

import pandas as pd
from pymeasure.experiment import Parameter, Procedure

from ..report.plots.thinning import extremes
from ..runs.records import SWEEP_COLUMNS, THERMAL_COLUMNS
from .form import ConfigForm

MINUTES = "Minutes"  # a night in kiloseconds is hard to read
_MOST_ROWS = 20_000


def procedure_for(form: ConfigForm) -> type[Procedure]:
    """It carries the form's texts and is never run: the run builds its own from the checked config."""
    parameters = {key: Parameter(key, default=entry.text) for key, entry in form.entries.items()}
    columns = [*THERMAL_COLUMNS, MINUTES] if form.kind == "thermal" else SWEEP_COLUMNS
    return type("Form", (Procedure,), parameters | {"DATA_COLUMNS": columns})


class LiveResults:
    """Stands in for PyMeasure's ``Results``, with no more rows than a plot can show."""

    def __init__(self, procedure: Procedure) -> None:
        self.procedure, self.data_filename = procedure, ""
        self.data = pd.DataFrame(columns=list(procedure.DATA_COLUMNS), dtype=float)

    def extend(self, rows: Sequence[Mapping[str, float]]) -> None:
        data = pd.concat([self.data, pd.DataFrame(rows, dtype=float)], ignore_index=True)
        if "Sweep" in data:
            self.data = _latest_sweeps(data.dropna())
        else:
            data[MINUTES] = data["Time (s)"] / 60
            self.data = extremes(data, _MOST_ROWS // 20) if len(data) > _MOST_ROWS else data


def _latest_sweeps(data: pd.DataFrame) -> pd.DataFrame:
    """Of the thru and of the sample, with an empty row between them at which the curve breaks."""
    gap = pd.DataFrame(index=[0], columns=data.columns, dtype=float)
    sweeps = [rows.loc[rows["Sweep"] == rows["Sweep"].max()] for _, rows in data.groupby("Sample in")]
    return pd.concat([sweeps[0], gap, *sweeps[1:]], ignore_index=True)
