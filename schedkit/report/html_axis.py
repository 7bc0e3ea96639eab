"""A Plotly x axis of plain numbers, or of clock times."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from schedkit.report.page import plot_text
from schedkit.zones import after, is_repeated, on_axis

_HOUR_MS = 3_600_000


@dataclass(frozen=True)
class Axis:
    title: str
    origin: datetime | None = None

    def at(self, value: float) -> float | str:
        if self.origin is None:
            return float(value)
        return on_axis(self.origin, value).isoformat(" ", "milliseconds")

    def length(self, start: float, end: float) -> float:
        if self.origin is None:
            return float(end - start)
        return (on_axis(self.origin, end) - on_axis(self.origin, start)) / timedelta(milliseconds=1)

    def text(self, value: float) -> str:
        if self.origin is None:
            return f"{value:,.6g}"
        when = after(self.origin, timedelta(minutes=round(value * 60)))
        return f"{when:%a %Y-%m-%d %H:%M}" + f" {when:%Z}" * is_repeated(when)

    def layout(self, small: bool = False) -> dict[str, Any]:
        if self.origin is None:
            return {"type": "linear", "title": {"text": plot_text(self.title)}}
        day = "%-d %b" if small else "%a %-d %b"
        stops = [
            {"dtickrange": [None, 23 * _HOUR_MS], "value": f"%H:%M\n{day}"},
            {"dtickrange": [23 * _HOUR_MS, None], "value": day if small else f"{day}\n%Y"},
        ]
        return {"type": "date", "tickformatstops": stops, "hoverformat": "%a %Y-%m-%d %H:%M"}
