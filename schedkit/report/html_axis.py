"""A Plotly x axis of plain numbers, or of clock times."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from schedkit.report.page import plot_text

_HOUR_MS = 3_600_000


@dataclass(frozen=True)
class Axis:
    title: str
    origin: datetime | None = None

    def at(self, value: float) -> float | str:
        if self.origin is None:
            return float(value)
        return (self.origin + timedelta(hours=value)).isoformat(" ", "milliseconds")

    def length(self, value: float) -> float:
        return float(value) if self.origin is None else float(value) * _HOUR_MS

    def text(self, value: float) -> str:
        if self.origin is None:
            return f"{value:,.6g}"
        return f"{self.origin + timedelta(minutes=round(value * 60)):%a %Y-%m-%d %H:%M}"

    def layout(self, small: bool = False) -> dict[str, Any]:
        if self.origin is None:
            return {"type": "linear", "title": {"text": plot_text(self.title)}}
        day = "%-d %b" if small else "%a %-d %b"
        stops = [
            {"dtickrange": [None, 23 * _HOUR_MS], "value": f"%H:%M\n{day}"},
            {"dtickrange": [23 * _HOUR_MS, None], "value": day if small else f"{day}\n%Y"},
        ]
        return {"type": "date", "tickformatstops": stops, "hoverformat": "%a %Y-%m-%d %H:%M"}
