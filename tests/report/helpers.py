from datetime import datetime

from schedkit import Result
from schedkit.charts import Bar, Gantt, Lines, Series, Table
from schedkit.report.contents import Contents

AWKWARD = [
    "=1+1",
    "</script>",
    "[bold]x",
    "아연합금",
    "<b>tag</b>",
    "%{x} &amp;",
    "<!--<script>",
    "{{ 7 * 7 }}",
]
MONDAY = datetime(2026, 3, 2, 6)


def charts_named(names, origin=None):
    """One chart of each kind, with the names wherever text can stand."""
    bars = [Bar(name, 1, 9, name, detail=name) for name in names]
    return [
        Gantt(names[0], names, bars, 10, origin=origin),
        Lines(names[0], names[0], names[0], [Series(n, [0, 5], [1, 2]) for n in names], origin),
        Lines("Panels", "x", "y", [Series(n, [0, 5], [1, 2], panel=n) for n in names[:2]], origin),
        Table(names[0], names, [names]),
    ]


def crowded_gantt(origin=None):
    """12 machines, 408 runs, 18 products."""
    lanes = [f"Line {number + 1}" for number in range(12)]
    bars = [Bar(lane, 680, 700, state="down") for lane in lanes]
    for row, lane in enumerate(lanes):
        for run in range(34):
            product, start = f"P{(5 * run + row) % 18 + 1}", 20 * run
            bars.append(Bar(lane, start, start + 3, product, "setup"))
            bars.append(Bar(lane, start + 3, start + 9 + (run * row) % 11, product, detail="5 t"))
    return Gantt("Schedule", lanes, bars, 700, origin=origin)


def contents(charts, title="Plant", **fields):
    fields = {"status": "feasible", "cost": 200.0, "costs": {"all": 200.0}, **fields}
    nothing = Table("", [], [])
    result = Result(problem="toy", algorithm="auto", **fields)
    return Contents(title, "", result, nothing, nothing, [], charts, [])
