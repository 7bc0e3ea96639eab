"""Instances and results as files. Everything here derives from a plugin's tables."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from schedkit.core.atomic import write_atomically
from schedkit.core.dates import HOW_TO_WRITE, is_date, read_date
from schedkit.core.errors import InputError
from schedkit.core.moments import count, origin_of
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.schema import Column
from schedkit.files import csv_files, paths, template
from schedkit.files.builtin import Workbook
from schedkit.files.documents import Json, Toml, json_text
from schedkit.files.export import exported, json_form
from schedkit.files.instances import read_instance
from schedkit.files.paths import Where, check_output
from schedkit.files.results import read_saved
from schedkit.files.sheet import Sheet
from schedkit.files.text import reading
from schedkit.files.to_sheets import instance_sheets, result_sheets
from schedkit.files.workbook_writer import write_sheets
from schedkit.files.yaml_format import Yaml

__all__ = [
    "check_output",
    "json_schema",
    "read",
    "read_moment",
    "read_result",
    "to_json",
    "write",
    "write_template",
]


def read(path: Where) -> Problem:
    """Read an instance: JSON, YAML, TOML, xlsx, a folder of CSV files, or a plugin's format.

    Raises InputError with every fault and its place. Unused input gives an InputWarning.
    """
    with reading(os.fspath(path)), _without_collecting():
        return read_instance(paths.load(Path(path), single_csv=False))


def read_result(path: Where, problem: Problem, stale_ok: bool = False) -> Result:
    """Read a result, or just a plan, for that instance. `check` tells what it costs now.

    With `stale_ok`, names that the instance no longer has stay in, for `solve` to drop.
    """
    with reading(os.fspath(path)):
        return read_saved(paths.load(Path(path), single_csv=True), problem, stale_ok)


def write(item: Problem | Result, path: Where) -> None:
    """Write an instance or a result. A path without an extension is a folder of CSV files."""
    if not isinstance(item, Problem | Result):
        raise TypeError(f"write takes a Problem or a Result, not {type(item).__name__}")
    with reading(os.fspath(path)):
        found, data = paths.writer_for(path), exported(item)
        if found is not None and not isinstance(found, Workbook):
            write_atomically(Path(path), paths.encode(found, data))
        elif isinstance(item, Problem):
            _save(instance_sheets(type(item), data), path, found is not None)
        else:
            plan = registry().plugin(item.problem).solution
            _save(result_sheets(plan, data, found is not None), path, found is not None)


def write_template(problem: Problem, path: Where) -> None:
    """Write the instance with each column's meaning, unit and allowed values."""
    with reading(os.fspath(path)):
        found, data, model = paths.writer_for(path), exported(problem), type(problem)
        if found is None or isinstance(found, Workbook):
            _save(template.template_sheets(problem), path, found is not None)
            return
        if isinstance(found, Json):
            data["$guide"] = {f"{e.table}.{e.column}": e.sentence() for e in template.guide(model)}
        comments = template.guide_comments(model) if isinstance(found, Yaml | Toml) else ""
        write_atomically(Path(path), comments.encode() + paths.encode(found, data))


def json_schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of that problem's instances."""
    return template.schema_of(registry().plugin(kind).problem)


def to_json(item: Problem | Result) -> str:
    """The text that `write` puts in a .json file."""
    return json_text(json_form(exported(item)))


def read_moment(text: str, problem: Problem) -> float:
    """Hours, from a number or a date. A date without a time is the start of that day."""
    origin = origin_of(problem)
    if not is_date(text):
        try:
            return float(text)
        except ValueError:
            raise InputError(f"{text!r} is neither hours nor a date; {HOW_TO_WRITE}") from None
    if origin is None:
        raise InputError(f"{text!r} is a date, but the instance has no start_date; give hours")
    try:
        return count(read_date(text), origin, Column(unit="h", moment=True))
    except ValueError as error:
        raise InputError(str(error)) from None


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Reading makes many objects and no garbage, and looking for some takes a third of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _save(sheets: list[Sheet], path: Where, workbook: bool) -> None:
    if workbook:
        write_atomically(Path(path), write_sheets(sheets))
    else:
        csv_files.write_files(Path(path), sheets)
