"""Instances and results as files. Everything here derives from a plugin's tables."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.moments import count, origin_of
from schedkit.core.native import frame_columns, is_frame, is_nan, plain_value
from schedkit.core.problem import Problem, linked_files
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.schema import Column, tables_of
from schedkit.dates import HOW_TO_WRITE, is_date, read_date
from schedkit.files import paths
from schedkit.files.builtin import Workbook
from schedkit.files.formats import csv_files
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.documents import Json, Toml, json_text
from schedkit.files.formats.messages import reading
from schedkit.files.formats.workbook_writer import write_sheets
from schedkit.files.formats.yaml_format import Yaml
from schedkit.files.instances import read_instance
from schedkit.files.paths import Where, check_output
from schedkit.files.results import read_saved
from schedkit.files.sheets import template
from schedkit.files.sheets.draft import Model
from schedkit.files.sheets.from_sheets import gather
from schedkit.files.sheets.to_sheets import instance_sheets, result_sheets
from schedkit.files.values.export import exported, json_form
from schedkit.system.atomic import write_atomically

__all__ = [
    "check_output",
    "json_schema",
    "read",
    "read_moment",
    "read_result",
    "read_table_file",
    "to_json",
    "write",
    "write_template",
]


def read(path: Where | Mapping[str, Any]) -> Problem:
    """Read an instance: JSON, YAML, TOML, a workbook, a folder of CSV files, or a plugin's format.

    A mapping is read as such a file is, and its tables may be DataFrames.
    Raises InputError with every fault and its place. Unused input gives an InputWarning.
    """
    with _without_collecting():
        if isinstance(path, Mapping):
            return read_instance({key: _as_read(key, value) for key, value in path.items()})
        with reading(os.fspath(path)):
            return read_instance(paths.load(Path(path), single_csv=False), Path(path).parent)


def read_result(path: Where, problem: Problem, stale_ok: bool = False) -> Result:
    """Read a result, or just a plan, for that instance. `check` tells what it costs now.

    With `stale_ok`, names that the instance no longer has stay in, for `solve` to drop.
    """
    with reading(os.fspath(path)):
        return read_saved(paths.load(Path(path), single_csv=True), problem, stale_ok)


def read_table_file(path: Path, model: type[Model]) -> Model:
    """A CSV file as the one table of the model."""
    with reading(str(path)):
        (table,) = tables_of(model)
        draft = gather([replace(csv_files.read_file(path), name=table)], model)
        draft.tidy(model)
        return draft.build(model)


def write(item: Problem | Result, path: Where) -> None:
    """Write an instance or a result. A path without an extension is a folder of CSV files."""
    if not isinstance(item, Problem | Result):
        raise TypeError(f"write takes a Problem or a Result, not {type(item).__name__}")
    with reading(os.fspath(path)):
        found = paths.writer_for(path)
        data = exported(item, for_sheets=found is None or isinstance(found, Workbook))
        if problem := item if isinstance(item, Problem) else item.instance:
            paths.spare_inputs(path, linked_files(problem), is_folder=found is None)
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


def _as_read(name: str, value: Any) -> Any:
    """A DataFrame is a sheet whose header is row 0, so that its rows count from 1."""
    if is_frame(value):
        columns = ([header, *cells] for header, cells in frame_columns(value))
        return Sheet(str(name), [list(row) for row in zip(*columns, strict=True)], is_frame=True)
    if isinstance(value, Mapping):
        return {key: _as_read(key, item) for key, item in value.items() if not is_nan(item)}
    if isinstance(value, list | tuple):
        return [_as_read(name, item) for item in value]
    return plain_value(value)


def _save(sheets: list[Sheet], path: Where, workbook: bool) -> None:
    if workbook:
        write_atomically(Path(path), write_sheets(sheets))
    else:
        csv_files.write_files(Path(path), sheets)
