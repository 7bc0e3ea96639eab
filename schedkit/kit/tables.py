"""An instance as numbers and arrays, under the names of its settings, tables and columns."""

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any

import numpy as np
from pydantic import BaseModel

from schedkit.core.problem import Problem
from schedkit.core.schema import Row, Shape, shapes_of, tables_of
from schedkit.kit.named import named

NONE = -1


class Codes:
    """Numbers for names: a row's position for its key, and a running number for any other text."""

    def __init__(self, problem: Problem) -> None:
        self.names = {
            table: [getattr(row, row_type.key[0]) for row in getattr(problem, table)]
            for table, row_type in tables_of(type(problem)).items()
            if len(row_type.key) == 1
        }
        self._rows = {t: {name: at for at, name in enumerate(own)} for t, own in self.names.items()}
        self._texts: dict[object, int] = {}

    def number(self, value: object, shape: Shape) -> float:
        if shape.column.refers_to:
            return self._rows[shape.column.refers_to].get(value, NONE)
        if shape.kind == "choice":
            plain = value.value if isinstance(value, Enum) else value
            return NONE if value is None else shape.choices.index(plain)
        if isinstance(value, int | float):
            return value
        if value is None:
            return NONE if shape.kind == "text" else False if shape.kind == "flag" else math.nan
        return self._texts.setdefault(value, len(self._texts))

    def value(self, number: float, shape: Shape, is_whole: bool) -> object:
        if shape.column.refers_to:
            return None if number == NONE else self.names[shape.column.refers_to][int(number)]
        if shape.kind == "choice":
            return None if number == NONE else shape.choices[int(number)]
        if shape.kind == "flag":
            return bool(number)
        # Sums of decimals end in noise, which nobody wants to read.
        return (
            None if math.isnan(number) else round(number) if is_whole else float(f"{number:.14g}")
        )


def is_whole(model: type[BaseModel], name: str) -> bool:
    schema = model.model_json_schema(by_alias=False)["properties"][name]
    return "integer" in (one.get("type") for one in schema.get("anyOf", [schema]))


def data_of(problem: Problem, codes: Codes, more: Mapping[str, Any]) -> Any:
    model = type(problem)
    settings = {
        name: _array([getattr(problem, name)], model, name, codes)[0]
        for name in _numeric(model)
        if name not in Problem.model_fields
    }
    tables = {
        table: named(_columns(getattr(problem, table), row_type, codes))
        for table, row_type in tables_of(model).items()
    }
    own = {name: np.array(v) if np.ndim(v) else v for name, v in more.items()}
    return named(settings | tables | own)


def _numeric(model: type[BaseModel]) -> list[str]:
    return [name for name, shape in shapes_of(model).items() if not shape.kind.startswith("date")]


def _columns(rows: Sequence[Row], row_type: type[Row], codes: Codes) -> dict[str, Any]:
    """By row; or by the rows that its key refers to, if that has several such columns."""
    shapes, names = shapes_of(row_type), _numeric(row_type)
    columns = {n: _array([getattr(row, n) for row in rows], row_type, n, codes) for n in names}
    targets = [shapes[name].column.refers_to for name in row_type.key if shapes[name].required]
    if len(targets) < max(len(row_type.key), 2) or None in targets:
        return columns
    places = tuple(columns.pop(name) for name in row_type.key)
    size = [len(codes.names[target or ""]) for target in targets]
    dense = {"given": np.zeros(size, bool)}
    dense["given"][places] = True
    for name, column in columns.items():
        dense[name] = np.zeros((*size, *column.shape[1:]), column.dtype)
        if not shapes[name].required and column.ndim == 1:
            dense[name][...] = codes.number(row_type.model_fields[name].default, shapes[name])
        dense[name][places] = column
    return dense


def _array(values: list[Any], model: type[BaseModel], name: str, codes: Codes) -> Any:
    shape = shapes_of(model)[name]
    if shape.kind == "other":
        return _lists(
            [own if isinstance(own, tuple | list) else () for own in values], shape, codes
        )
    is_float = shape.kind == "number" and not shape.column.refers_to
    is_float = is_float and (shape.nullable or not is_whole(model, name))
    kind = bool if shape.kind == "flag" else np.float64 if is_float else np.int64
    return np.array([codes.number(value, shape) for value in values], kind)


def _lists(lists: list[Sequence[Any]], shape: Shape, codes: Codes) -> Any:
    """Names become a mask over the rows of their table. Other lists are padded with NaN."""
    if target := shape.column.refers_to:
        table = np.zeros((len(lists), len(codes.names[target])), bool)
        for mask, names in zip(table, lists, strict=True):
            mask[[int(codes.number(name, shape)) for name in names]] = True
        return table
    padded = np.full((len(lists), max(map(len, lists), default=0)), np.nan)
    for row, own in zip(padded, lists, strict=True):
        row[: len(own)] = [codes.number(value, shape) for value in own]
    return padded
