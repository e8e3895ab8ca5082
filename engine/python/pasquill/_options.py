"""The keywords of the jobs on observations, which are the flags of the command line."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, Literal, NamedTuple, TypedDict

from . import _columns, _convert
from ._convert import Path
from ._error import Error


class Options(TypedDict, total=False):
    latitude: float | None
    longitude: float | None
    utc_offset: float | None
    wind_height: float | None
    roughness_length: float | None
    elevation: float | None
    station_name: str | None
    station_number: str | int | None

    region: Path | None
    mixing_height: Path | None
    indices: Path | Iterable[Path]
    parameters: Mapping[str, Any] | None
    land_use: str | None
    calm: float | None
    sectors: int | None
    speed_edges: Iterable[float]
    share_directions: bool

    start: str | date | None
    end: str | date | None
    columns: Mapping[str, str] | None
    units: Mapping[str, str] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    time_zone: str | None
    missing: str | float | Iterable[str | float]
    ignore: str | Iterable[str]
    strict: bool
    keep_going: bool
    source: Path | None
    soundings: Path | Iterable[Path]
    twice_daily: Path | None
    stations: Path | None
    surface: Path | None
    join: Path | None
    fill_hours: int

    stack_height: float | None
    distances: Iterable[float]
    model: Path | None

    out: Path | None
    lang: str
    png: bool
    docx: bool
    exports: Path | Iterable[Path]
    surface_station: int | None
    upper_air_station: int | None


_KEYS = {"start": "from", "end": "to"}
_LISTS_OF_PATHS = ("indices", "soundings", "exports")
_LISTS_OF_TEXTS = ("missing", "ignore")
_LISTS_OF_NUMBERS = ("distances", "speed_edges")


class Given(NamedTuple):
    flags: str
    """A project, as JSON."""
    columns: list[_columns.Column]


def _files(data: Any) -> list[str]:
    try:
        return _convert.paths(data)
    except TypeError:
        raise Error(f"data must be a path, a list of paths, a frame or a dict, not {type(data).__name__}") from None


def given(data: Any, scheme: Path | None, options: Mapping[str, Any], packs: list[str]) -> Given:
    columns = None if isinstance(data, str | os.PathLike) else _columns.of_frame(data)
    flags: dict[str, Any] = {"format": 1, "scheme": scheme, "pack": packs}
    flags["files"] = _files(data) if columns is None else []
    for name, value in options.items():
        if name not in Options.__annotations__:
            raise TypeError(f"got an unexpected keyword argument '{name}'")
        if value is None:
            continue
        if name in _LISTS_OF_PATHS:
            value = _convert.paths(value)
        elif name in _LISTS_OF_TEXTS:
            value = _convert.texts(value)
        elif name in _LISTS_OF_NUMBERS:
            value = list(value)
        flags[_KEYS.get(name, name)] = value
    return Given(_convert.encode(flags), columns or [])
