"""What a plugin wants shown, free of any way to draw it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Cell = str | int | float | None


@dataclass(frozen=True)
class Bar:
    """A stretch of time on a lane. Bars with the same label share a colour."""

    lane: str
    start: float
    end: float
    label: str = ""
    state: Literal["work", "setup", "idle", "down", "pause", "cleaning", "waiting"] = "work"
    detail: str = ""


@dataclass(frozen=True)
class Gantt:
    """Lanes of bars from 0 to `end`. With an `origin`, times are hours after it."""

    title: str
    lanes: Sequence[str]
    bars: Sequence[Bar]
    end: float
    unit: str = "h"
    origin: datetime | None = None
    blank: str = "free"
    """What a lane does where it has no bar."""


@dataclass(frozen=True)
class Series:
    """One line. Series with the same `panel` are drawn together; None in `y` leaves a gap."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "steps", "points", "limit"] = "line"
    panel: str = ""


@dataclass(frozen=True)
class Lines:
    """Series over one x axis. With an `origin`, x is hours after it."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    origin: datetime | None = None


@dataclass(frozen=True)
class Table:
    """Figures to read rather than to draw."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


Chart = Gantt | Lines | Table
