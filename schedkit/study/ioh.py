"""The runs in the format of IOHexperimenter, which IOHanalyzer and IOHinspector read."""

import io
import json
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from schedkit.study.comparison import Comparison
from schedkit.study.results import improvements
from schedkit.study.store import Point, Record

_FORMAT = "0.3.18"
_MILLISECONDS = 1000


def ioh_archive(comparison: Comparison) -> bytes:
    """Each instance is a function. Its "evaluations" are milliseconds if there is a time limit."""
    content, timed = io.BytesIO(), bool(comparison.manifest.time_limit)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, name in enumerate(comparison.manifest.instances, 1):
            traces = {
                label: [_points(one, timed) for one in records if one.plan_cost is not None]
                for label, records in comparison.runs.get(name, {}).items()
                if label in comparison.own_labels
            }
            costs = [cost for runs in traces.values() for run in runs for cost in run.values()]
            # Readers tell a new run by its evaluation 1. Before any plan, that has the worst cost.
            opening = {1: max(costs, default=0.0)}
            for folder, label in enumerate(comparison.own_labels, 1):
                if runs := [opening | points for points in traces.get(label, ())]:
                    path = f"data_f{number}/IOHprofiler_f{number}_DIM1.dat"
                    about = _about(number, name, label, path, runs, timed)
                    archive.writestr(
                        f"algorithm{folder}/IOHprofiler_f{number}.json", json.dumps(about)
                    )
                    archive.writestr(f"algorithm{folder}/{path}", "".join(map(_lines, runs)))
    return content.getvalue()


def _points(record: Record, timed: bool) -> dict[int, float]:
    def effort(point: Point) -> int:
        return max(round(_MILLISECONDS * point.seconds) if timed else point.iterations, 1)

    points, reached = {}, 0
    for point in improvements(record):
        points[reached := max(reached, effort(point))] = point.cost or 0.0
    return points


def _lines(points: dict[int, float]) -> str:
    return "evaluations raw_y\n" + "".join(f"{at} {cost:.10f}\n" for at, cost in points.items())


def _about(
    number: int, name: str, label: str, path: str, runs: Sequence[dict[int, float]], timed: bool
) -> dict[str, Any]:
    bests = [min(points.items(), key=lambda point: point[::-1]) for points in runs]
    listed = [
        {"instance": 1, "evals": max(points), "best": {"evals": at, "y": cost, "x": [0]}}
        for points, (at, cost) in zip(runs, bests, strict=True)
    ]
    return {
        "version": _FORMAT,
        "suite": "schedkit",
        "function_id": number,
        "function_name": re.sub(r"\s+", " ", name),
        "maximization": False,
        "algorithm": {"name": label, "info": "milliseconds" if timed else "iterations"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": 1, "path": path, "runs": listed}],
    }
