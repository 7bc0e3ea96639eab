"""Instances and results as files."""

import json
from os import PathLike
from pathlib import Path

from schedkit.core.atomic import write_atomically
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.validation import validate


def read(path: str | PathLike[str]) -> Problem:
    """Read an instance."""
    data = json.loads(Path(path).read_bytes())
    problem: Problem = validate(registry().plugin(data.pop("problem")).problem, data)
    return problem


def read_result(path: str | PathLike[str], problem: Problem) -> Result:
    """Read a result, or just a plan, for that instance."""
    data = json.loads(Path(path).read_bytes())
    plan = validate(registry().plugin(problem.kind).solution, data["plan"])
    return Result.model_validate(
        {"problem": problem.kind, "status": "unknown", **data, "plan": plan}
    )


def write(item: Problem | Result, path: str | PathLike[str]) -> None:
    """Write an instance or a result."""
    data = item.model_dump(mode="json")
    if isinstance(item, Problem):
        data = {"problem": item.kind, **item.model_dump(mode="json", exclude_defaults=True)}
    write_atomically(Path(path), json.dumps(data, indent=1).encode())
