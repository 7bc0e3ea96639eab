"""What a link says: where a table stands in an export, and how to read it."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, TypeVar

from pydantic import Field

from schedkit.core.errors import Fault, InputError, unknown_name
from schedkit.core.schema import Name, Record, Row, shapes_of
from schedkit.core.validation import validate
from schedkit.files.links.date_formats import format_fault
from schedkit.files.values.cell import holds_dates
from schedkit.files.values.names import match_name, name_text

Entry = TypeVar("Entry", bound=Record)
_BY_COLUMN = ("columns", "values", "units", "formats", "empty")


class Reading(Record):
    """What holds for the cells of a link and of a query alike."""

    values: dict[str, Any] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    formats: dict[str, str] = Field(default_factory=dict)
    empty: list[str] | dict[str, list[str]] = Field(default_factory=list)
    unknown: Literal["refuse", "skip"] = "refuse"

    def empty_in(self, column: str | None) -> list[str]:
        """The texts that mean no value there. With None, those that do in any column."""
        return self.empty if isinstance(self.empty, list) else self.empty.get(column or "", [])


class InFile(Record):
    file: Name
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    def headers(self) -> list[str]:
        """Those that the export must have."""
        return []


class Link(Reading, InFile):
    columns: dict[str, list[str]] | None = None
    where: dict[str, list[Any]] = Field(default_factory=dict)
    skip: dict[str, list[Any]] = Field(default_factory=dict)
    fill_down: list[str] = Field(default_factory=list)
    across: tuple[str, str] | None = None
    ignore: list[str] = Field(default_factory=list)

    def headers(self) -> list[str]:
        linked = (header for own in (self.columns or {}).values() for header in own)
        return list(dict.fromkeys([*linked, *self.where, *self.skip, *self.fill_down]))


class Query(Reading):
    query: Name


def is_link(entry: object, row_type: type[Row]) -> bool:
    """Of an item in a table's list, which may also be a row that is typed in."""
    if not isinstance(entry, Mapping):
        return False
    return not (entry.keys() - row_type.model_fields.keys()).isdisjoint(
        ("file", "columns", "sheet", "query")
    )


def parse_link(entry: Mapping[str, Any], row_type: type[Row], table: str) -> Link | Query:
    """With our columns in their own spelling. Raises InputError."""
    data = spelt_keys(entry, Link, Query)
    if data.keys().isdisjoint([*Link.model_fields, "query"]):
        raise InputError(Fault("must be a list of rows, a link with a file, or a query", table))
    for key in ("where", "skip"):
        if isinstance(data.get(key), Mapping):
            data[key] = {name_text(header): _listed(kept) for header, kept in data[key].items()}
    for key in _BY_COLUMN:
        if isinstance(data.get(key), Mapping):
            data[key] = {_ours(name, row_type): value for name, value in data[key].items()}
    for key in ("columns", "empty"):
        if isinstance(data.get(key), Mapping):
            data[key] = {name: texts(value) for name, value in data[key].items()}
    for key in ("empty", "ignore", "fill_down"):
        if key in data and not isinstance(data[key], Mapping):
            data[key] = texts(data[key])
    if isinstance(data.get("across"), list):
        data["across"] = [_ours(name, row_type) for name in data["across"]]
    link: Link | Query
    if "query" in data:
        link = parsed(Query, data, table, "query")
    else:
        link = parsed(Link, data, table, "link")
    if faults := list(_contradictions(link, row_type)):
        raise InputError(*(_of("link", fault, table) for fault in faults))
    return link


def spelt_keys(entry: Mapping[str, Any], *models: type[Record]) -> dict[str, Any]:
    known = {key for model in models for key in model.model_fields}
    return {match_name(key, known) or key: value for key, value in entry.items()}


def parsed(model: type[Entry], data: Mapping[str, Any], table: str, kind: str) -> Entry:
    """Raises InputError with faults such as "the link's file: is missing"."""
    try:
        return validate(model, data)
    except InputError as error:
        raise InputError(*(_of(kind, fault, table) for fault in error.faults)) from None


def texts(value: object) -> list[str]:
    """One or several, as a link may give them."""
    return list(map(name_text, _listed(value)))


def _of(kind: str, fault: Fault, table: str) -> Fault:
    return Fault(f"the {kind}'s {fault.column}: {fault.message}", table)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _ours(name: object, row_type: type[Row]) -> str:
    aliases = {field.alias: own for own, field in row_type.model_fields.items() if field.alias}
    return match_name(name, row_type.model_fields) or aliases.get(str(name), str(name))


def _contradictions(link: Link | Query, row_type: type[Row]) -> Iterator[Fault]:
    shapes, columns = shapes_of(row_type), getattr(link, "columns", None) or {}
    for key in (*_BY_COLUMN, "across"):
        names = getattr(link, key, None) or ()
        for name in () if isinstance(names, list) else names:
            if name not in shapes:
                yield Fault(f"has the {unknown_name('column', name, shapes)}", column=key)
            elif key == "units" and shapes[name].kind != "number":
                yield Fault(f"names {name}, which holds no numbers", column=key)
            elif key == "formats" and not holds_dates(shapes[name]):
                yield Fault(f"names {name}, which holds no dates", column=key)
            elif key == "across" and name in columns:
                yield Fault(f"names {name}, which its columns do too", column=key)
            elif key == "columns" and not columns[name]:
                yield Fault(f"gives no header for {name}", column=key)
            elif key == "columns" and columns[name][1:] and shapes[name].kind != "text":
                yield Fault(f"must give one header for {name}; a query can do more", column=key)
    for name, pattern in link.formats.items():
        if fault := format_fault(pattern):
            yield Fault(f"gives {pattern!r} for {name}: {fault}", column="formats")
