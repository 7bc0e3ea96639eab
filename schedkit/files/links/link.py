"""What a link says: where a table stands in an export, and how to read it."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import Field

from schedkit.core.errors import Fault, InputError, unknown_name
from schedkit.core.schema import Name, Record, Row, shapes_of
from schedkit.core.validation import validate
from schedkit.files.links.date_formats import format_fault
from schedkit.files.values.cell import holds_dates
from schedkit.files.values.names import match_name, name_text

_BY_COLUMN = ("columns", "values", "units", "formats")


class Link(Record):
    file: Name
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] | None = None
    values: dict[str, Any] = Field(default_factory=dict)
    where: dict[str, list[Any]] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    formats: dict[str, str] = Field(default_factory=dict)
    empty: list[str] = Field(default_factory=list)
    across: tuple[str, str] | None = None
    ignore: list[str] = Field(default_factory=list)


def is_link(entry: object, row_type: type[Row]) -> bool:
    """Of an item in a table's list, which may also be a row that is typed in."""
    if not isinstance(entry, Mapping):
        return False
    return not (entry.keys() - row_type.model_fields.keys()).isdisjoint(
        ("file", "columns", "sheet")
    )


def parse_link(entry: Mapping[str, Any], row_type: type[Row], table: str) -> Link:
    """With our columns in their own spelling. Raises InputError."""
    data = {match_name(key, Link.model_fields) or key: value for key, value in entry.items()}
    if data.keys().isdisjoint(Link.model_fields):
        raise InputError(Fault("must be a list of rows, or a link with a file", table))
    for key in ("empty", "ignore"):
        data[key] = list(map(name_text, _listed(data.get(key, []))))
    if isinstance(data.get("where"), Mapping):
        data["where"] = {name_text(key): _listed(kept) for key, kept in data["where"].items()}
    for key in _BY_COLUMN:
        if isinstance(data.get(key), Mapping):
            data[key] = {_ours(name, row_type): value for name, value in data[key].items()}
    if isinstance(data.get("across"), list):
        data["across"] = [_ours(name, row_type) for name in data["across"]]
    try:
        link = validate(Link, data)
        faults = list(_contradictions(link, row_type))
    except InputError as error:
        faults = list(error.faults)
    if faults:
        raise InputError(*(Fault(f"the link's {f.column}: {f.message}", table) for f in faults))
    return link


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _ours(name: object, row_type: type[Row]) -> str:
    aliases = {field.alias: own for own, field in row_type.model_fields.items() if field.alias}
    return match_name(name, row_type.model_fields) or aliases.get(str(name), str(name))


def _contradictions(link: Link, row_type: type[Row]) -> Iterator[Fault]:
    shapes = shapes_of(row_type)
    for key in (*_BY_COLUMN, "across"):
        for name in getattr(link, key) or ():
            if name not in shapes:
                yield Fault(f"has the {unknown_name('column', name, shapes)}", column=key)
            elif key == "units" and shapes[name].kind != "number":
                yield Fault(f"names {name}, which holds no numbers", column=key)
            elif key == "formats" and not holds_dates(shapes[name]):
                yield Fault(f"names {name}, which holds no dates", column=key)
            elif key == "across" and name in (link.columns or {}):
                yield Fault(f"names {name}, which its columns do too", column=key)
    for name, pattern in link.formats.items():
        if fault := format_fault(pattern):
            yield Fault(f"gives {pattern!r} for {name}: {fault}", column="formats")
