"""What each column means and allows: as a guide in a template, and as JSON Schema."""

import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from schedkit.core.moments import counts_days
from schedkit.core.problem import Problem
from schedkit.core.schema import Shape, shapes_of, tables_of
from schedkit.files.formats.cells import Hint, Sheet
from schedkit.files.sheets.from_sheets import own_name
from schedkit.files.sheets.to_sheets import instance_sheets
from schedkit.files.values.export import exported
from schedkit.timeline.calendars.downtime import Downtime

_BOUNDS = {
    "exclusiveMinimum": "above",
    "minimum": "at least",
    "exclusiveMaximum": "below",
    "maximum": "at most",
}
_KINDS = {
    "text": "text",
    "flag": "true or false",
    "date": "a date, as 2026-03-31",
    "datetime": "a date and time, as 2026-03-31 06:00",
    "other": "as in JSON",
}


class Entry(NamedTuple):
    """One line of the guide."""

    table: str
    column: str
    meaning: str
    unit: str
    allowed_values: str
    if_left_empty: str

    def sentence(self) -> str:
        parts = (self.unit and f"Unit: {self.unit}.", f"Allowed: {self.allowed_values}.")
        empty = (
            "Required."
            if self.if_left_empty == "required"
            else f"If left out: {self.if_left_empty}."
        )
        return " ".join(filter(None, (self.meaning, *parts, empty)))


def guide(model: type[Problem]) -> list[Entry]:
    entries = [Entry("settings", "problem", "The kind of problem.", "", model.kind, "required")]
    entries += _entries("settings", model, model)
    for table, row_type in tables_of(model).items():
        entries += _entries(table, row_type, model)
    return entries


def guide_comments(model: type[Problem]) -> str:
    """The guide as comment lines, for YAML and TOML."""
    lines, table = [], None
    for entry in guide(model):
        if entry.table != table:
            table = entry.table
            optional = table in tables_of(model) and not model.model_fields[table].is_required()
            lines += [f"{table}{' (optional)' if optional else ''}"]
        text = f"{entry.column}: {entry.sentence()}"
        lines += textwrap.wrap(text, 98, initial_indent="  ", subsequent_indent="      ")
    return "".join(f"# {line}\n" for line in lines) + "\n"


def template_sheets(problem: Problem) -> list[Sheet]:
    model = type(problem)
    entries = {(entry.table, entry.column): entry for entry in guide(model)}
    headings = [name.replace("_", " ") for name in Entry._fields]
    settings, *tables = instance_sheets(model, exported(problem))
    settings.rows[0] += headings[2:]
    for row in settings.rows[1:]:
        row += entries["settings", row[0]][2:]
    for sheet in tables:
        for index, (name, shape) in enumerate(shapes_of(tables_of(model)[sheet.name]).items()):
            source = None
            if target := shape.column.refers_to:
                listing = tables_of(model)[target]
                source = target, list(shapes_of(listing)).index(listing.key[0])
            comment = entries[sheet.name, name].sentence()
            choices = [] if shape.kind == "number" else list(map(str, shape.choices))
            sheet.hints[index] = Hint(comment, shape.kind == "text", choices, source)
    explained = Sheet(own_name("guide", model), [headings, *map(list, entries.values())])
    return [settings, *tables, explained]


def schema_of(model: type[Problem]) -> dict[str, Any]:
    schema = model.model_json_schema(by_alias=False)
    _describe(schema, model, model)
    for table, row_type in tables_of(model).items():
        reference = schema["properties"][table]["items"]["$ref"]
        _describe(schema["$defs"][reference.rpartition("/")[2]], row_type, model)
    kind = {"const": model.kind, "description": "The kind of problem."}
    schema["properties"] = {"problem": kind, "format": {"const": 1}, **schema["properties"]}
    schema["required"] = ["problem", *schema.get("required", ())]
    schema["patternProperties"] = {r"^\$": {}}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _describe(schema: dict[str, Any], owner: type[BaseModel], model: type[Problem]) -> None:
    for entry in _entries("", owner, model):
        shape, own = shapes_of(owner)[entry.column], schema["properties"][entry.column]
        if shape.column.moment and "start_date" in model.model_fields:
            kept = {key: own.pop(key) for key in ("title", "default") if key in own}
            pattern = r"^\d{4}-\d\d-\d\d" + r"|^\d\d?:\d\d" * issubclass(owner, Downtime)
            own = {**kept, "anyOf": [own, {"type": "string", "pattern": pattern}]}
        elif shape.kind == "number" and shape.choices:
            own["anyOf"].append({"type": "string", "pattern": r"^[\d.]+ ?[a-z]+$"})
        elif shape.kind == "datetime":  # The standard format would demand a time zone.
            for option in own.get("anyOf", [own]):
                option.pop("format", None)
        schema["properties"][entry.column] = {**own, "description": entry.sentence()}
    if issubclass(owner, Downtime):
        schema["required"].remove("end")


def _entries(table: str, owner: type[BaseModel], model: type[Problem]) -> Iterator[Entry]:
    properties = owner.model_json_schema(by_alias=False)["properties"]
    for name, shape in shapes_of(owner).items():
        default = properties[name].get("default")
        empty = "required" if shape.required else "not set" if default is None else _shown(default)
        if issubclass(owner, Downtime) and name == "end":
            empty = "the end of the day, if start is a date"
        allowed = _allowed(shape, properties[name])
        if shape.column.moment and "start_date" in model.model_fields:
            edge = "end" if shape.column.closes else "start"
            allowed += "; with a start_date, also a date"
            allowed += (
                "" if counts_days(shape.column) else f" and time, or a date for that day's {edge}"
            )
        yield Entry(table, name, shape.column.meaning, shape.column.unit, allowed, empty)


def _allowed(shape: Shape, schema: dict[str, Any]) -> str:
    if shape.column.refers_to:
        return f"a name from {shape.column.refers_to}"
    if shape.kind == "choice":
        return " or ".join(map(_shown, shape.choices))
    if shape.kind != "number":
        return _KINDS[shape.kind]
    if shape.choices:
        return f"{', '.join(map(_shown, shape.choices))} or a number"
    own = schema.get("anyOf", [schema])[0]
    bounds = [f"{word} {_shown(own[key])}" for key, word in _BOUNDS.items() if key in own]
    return ", ".join(["a whole number" if own.get("type") == "integer" else "a number", *bounds])


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
