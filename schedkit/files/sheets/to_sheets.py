"""Lays out an instance or a result as sheets: the settings, and a sheet for each table."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.formats.cells import Hint, Sheet
from schedkit.files.sheets.from_sheets import own_name
from schedkit.files.sheets.printouts import printouts
from schedkit.files.values.clock_columns import SAVED, clock_columns, saved_hours
from schedkit.files.values.export import json_form

RESULT_SHEETS = ("summary", "costs", "violations", "details", "record")
_PIECE = 8_000


def instance_sheets(model: type[BaseModel], data: Mapping[str, Any]) -> list[Sheet]:
    settings = {name: data.get(name) for name in ("problem", *shapes_of(model))}
    tables = [_table(table, model, data) for table in tables_of(model)]
    return [_settings(own_name("settings", model), settings), *tables]


def result_sheets(model: type[BaseModel], data: Mapping[str, Any], workbook: bool) -> list[Sheet]:
    """`summary` and the plan are read back, and `record`, which holds all the rest as JSON."""
    plan = data["plan"] or {}
    nested: dict[str, Any] = {
        k: v for k, v in data.items() if isinstance(v, list | dict) and k != "plan"
    }
    single = {k: v for k, v in data.items() if k not in nested and k != "plan"}
    if data["plan"] is None:
        nested["plan"] = None
    record = json.dumps(json_form(nested), separators=(",", ":"))
    summary, costs, violations, details, rest = (own_name(name, model) for name in RESULT_SHEETS)
    sheets = [_settings(summary, single)]
    if settings := [*shapes_of(model), *(c for c in clock_columns(model).values() if c in plan)]:
        values = {name: plan.get(name) for name in settings}
        sheets.append(_settings(own_name("settings", model), values))
    dated = data.get("start_date") is not None
    sheets += [_table(table, model, plan, dated, dated and workbook) for table in tables_of(model)]
    broken = [list(map(_cell, violation.values())) for violation in data["violations"]]
    pieces = [[f"|{record[at : at + _PIECE]}|"] for at in range(0, len(record), _PIECE)]
    return [
        *sheets,
        *printouts(model, data, workbook),
        Sheet(costs, [["term", "cost"], *map(list, data["costs"].items())]),
        Sheet(violations, [["rule", "place", "amount", "message"], *broken]),
        Sheet(details, _details(data)),
        Sheet(rest, [["json"], *pieces], hidden=True),
    ]


def _settings(name: str, values: Mapping[str, Any]) -> Sheet:
    return Sheet(name, [["setting", "value"], *([key, _cell(v)] for key, v in values.items())])


def _table(
    table: str,
    model: type[BaseModel],
    data: Mapping[str, Any],
    clocks: bool = False,
    saved: bool = False,
) -> Sheet:
    row_type = tables_of(model)[table]
    shapes = shapes_of(row_type)
    columns = [*shapes, *(clock_columns(row_type).values() if clocks else ())]
    field = model.model_fields[table]
    default = () if field.is_required() else field.get_default(call_default_factory=True)
    records = data.get(table, [row.model_dump(mode="json") for row in default])
    rows = [[_cell(record.get(name)) for name in columns] for record in records]
    hints = {i: Hint(text=True) for i, shape in enumerate(shapes.values()) if shape.kind == "text"}
    if saved and clock_columns(row_type):
        hints[len(columns)] = Hint(hidden=True)
        columns.append(SAVED)
        for row, record in zip(rows, records, strict=True):
            row.append(saved_hours(row_type, record))
    return Sheet(table, [columns, *rows], hints=hints)


def _details(data: Mapping[str, Any]) -> list[list[Any]]:
    """The warnings and the algorithm's tables, one below the other, to be read by people."""
    rows: list[list[Any]] = [
        ["details"],
        *([text] for text in (*data["remarks"], *data["warnings"], *data["sources"])),
    ]
    for chart in data["details"]:
        if "rows" in chart:
            rows += [[], [chart["title"]], chart["columns"], *json_form(chart["rows"])]
    return rows


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(json_form(value), ensure_ascii=False)
    return json_form(value) if isinstance(value, float) else value
