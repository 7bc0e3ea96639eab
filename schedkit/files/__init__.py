"""Instances and results as files."""

import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from schedkit.core.atomic import write_atomically
from schedkit.core.errors import InputError
from schedkit.core.problem import Problem, plan_faults
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.validation import validate

Where = str | PathLike[str]


def _load(path: Where) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read(path: Where) -> Problem:
    """Read an instance."""
    data = _load(path)
    problem: Problem = validate(registry().plugin(data.pop("problem")).problem, data)
    return problem


def read_result(path: Where, problem: Problem, stale_ok: bool = False) -> Result:
    """Read a result, or just a plan, for that instance."""
    data = _load(path)
    plan = validate(registry().plugin(problem.kind).solution, data["plan"])
    if not stale_ok and (faults := plan_faults(problem, plan)):
        raise InputError(*faults)
    data = {key: value for key, value in data.items() if key in Result.model_fields}
    return Result.model_validate(
        {"problem": problem.kind, "status": "unknown", **data, "plan": plan}
    )


def to_json(item: Problem | Result) -> str:
    data = item.model_dump(mode="json")
    if isinstance(item, Problem):
        data = {"problem": item.kind, **item.model_dump(mode="json", exclude_defaults=True)}
    return json.dumps(data, indent=1)


def write(item: Problem | Result, path: Where) -> None:
    """Write an instance or a result."""
    write_atomically(Path(path), to_json(item).encode())


def write_template(problem: Problem, path: Where) -> None:
    write(problem, path)


def json_schema(kind: str) -> dict[str, Any]:
    schema: dict[str, Any] = registry().plugin(kind).problem.model_json_schema()
    return schema


def check_output(path: Where, inputs: Sequence[Path], item: type, also: Sequence[str] = ()) -> None:
    target = Path(path)
    if target.suffix.lower() not in (".json", *also):
        raise InputError(f"{path}: unknown extension")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder does not exist")
    if target.exists() and any(target.samefile(source) for source in inputs):
        raise InputError(f"{path}: would overwrite an input")
