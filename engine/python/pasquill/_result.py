"""What a run gives."""

import html
import json
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from . import _native
from ._convert import Path
from ._error import Error

_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - records are on the station's own clock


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
            raise Error("this result has no records: it was run with keep_records=False, pickled or merged")
        for columns, findings in zip(stations, self.summary["stations"], strict=True):
            columns["time"] = [_EPOCH + timedelta(seconds=seconds) for seconds in columns["time"]]
            if findings["station"] is not None:
                columns["station"] = [findings["station"]] * len(columns["time"])
        names = dict.fromkeys(name for columns in stations for name in columns)
        return {
            name: [value for columns in stations for value in columns.get(name, [None] * len(columns["time"]))]
            for name in names
        }

    def write(self, folder: Path, *, lang: str = "en", png: bool = False) -> None:
        """Write the report, the workbook and the tables, as `pasquill run --out` does."""
        self._run.write(folder, lang, png)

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
