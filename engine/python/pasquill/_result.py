"""What a run gives."""

import html
import json
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from . import _columns, _native
from ._convert import Path
from ._error import Error

_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - records are on the station's own clock
_NO_RECORDS = "this result has no records: it was run with keep_records=False, pickled or merged"


def _restore(engine: str, run: str) -> "Result":
    native = _native.Engine.restore(engine)
    return Result(native, native.restore_run(run))


class Result:
    """The results of `run`. It pickles and merges without its records, so it stays small."""

    def __init__(self, engine: _native.Engine, run: _native.Run) -> None:
        self._engine = engine
        self._run = run

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        summary: dict[str, Any] = json.loads(self._run.summary())
        return summary

    @cached_property
    def records(self) -> dict[str, list[Any]]:
        """The columns of `records.csv`, which `pandas.DataFrame` and `polars.DataFrame` take as they are.

        Times are on the station's standard clock. A missing number is NaN, and a missing class is None.
        """
        stations = self._run.records()
        if not stations:
            raise Error(_NO_RECORDS)
        for columns, findings in zip(stations, self.summary["stations"], strict=True):
            columns["time"] = [_EPOCH + timedelta(seconds=seconds) for seconds in columns["time"]]
            if findings["station"] is not None:
                columns["station"] = [findings["station"]] * len(columns["time"])
        names = dict.fromkeys(name for columns in stations for name in columns)
        return {
            name: [value for columns in stations for value in columns.get(name, [None] * len(columns["time"]))]
            for name in names
        }

    @cached_property
    def arrays(self) -> dict[str, Any]:
        """The same columns as numpy arrays, which is far quicker for many records. Labels are objects."""
        import numpy as np

        stations = []
        for buffers, name in zip(self._run.buffers(), self._run.stations(), strict=False):
            columns = {key: _columns.array(*buffer) for key, buffer in buffers.items()}
            columns["time"] = np.rint(columns["time"] * 1e6).astype("int64").view("datetime64[us]")
            if name is not None:
                columns["station"] = np.full(len(columns["time"]), name, dtype=object)
            stations.append(columns)
        if not stations:
            raise Error(_NO_RECORDS)
        if len(stations) == 1:
            return stations[0]
        joined = {}
        for key, model in {key: array for columns in stations for key, array in columns.items()}.items():
            blank = None if model.dtype == object else np.nan
            parts = [columns[key] if key in columns else np.full(len(columns["time"]), blank) for columns in stations]
            joined[key] = np.concatenate(parts)
        return joined

    def to_pandas(self) -> Any:
        """The records as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.arrays)

    def to_polars(self) -> Any:
        """The records as a polars frame, with null for what is missing."""
        import polars as pl

        columns = {name: array.tolist() if array.dtype == object else array for name, array in self.arrays.items()}
        return pl.DataFrame(columns, nan_to_null=True)

    def to_arrow(self) -> Any:
        """The records as an Arrow table, with null for what is missing."""
        import pyarrow as pa

        return pa.table({name: pa.array(array, from_pandas=True) for name, array in self.arrays.items()})

    def write(self, folder: Path, *, lang: str = "en", png: bool = False, docx: bool = False) -> None:
        """Write the report, the workbook and the tables, as `pasquill run --out` does."""
        self._run.write(folder, lang, png, docx)

    def report(self, lang: str = "en") -> str:
        """The report as one HTML page."""
        return self._run.html(lang)

    def merge(self, *others: "Result") -> "Result":
        """This result and others as one. See `pasquill.merge`."""
        return merge([self, *others])

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._engine.store(), self._run.store())

    def __repr__(self) -> str:
        warnings = dict.fromkeys(text for station in self.summary["stations"] for text in station["warnings"])
        return self._run.text() + "".join(f"warning: {text}\n" for text in warnings)

    def _repr_html_(self) -> str:
        # A frame keeps the report's style out of the notebook's.
        page = html.escape(self.report())
        return f'<iframe srcdoc="{page}" sandbox style="width:100%;height:40em;border:0"></iframe>'


def merge(results: Iterable[Result]) -> Result:
    """Results as one. Parts of a station with one name and site are merged, and other stations follow in order."""
    parts = list(results)
    if not parts:
        raise Error("there is nothing to merge")
    engine = parts[0]._engine
    return Result(engine, engine.merge([part._run for part in parts]))
