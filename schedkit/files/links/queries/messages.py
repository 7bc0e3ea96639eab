"""What passes between the reader of an instance and the process that runs its queries."""

from typing import Any, NamedTuple


class TextColumn(NamedTuple):
    """As one text, which DuckDB takes in far faster than a list. An empty piece is NULL."""

    name: str
    sql_type: str
    text: str
    separator: str


class Load(NamedTuple):
    name: str
    size: int
    columns: list[TextColumn]


class Run(NamedTuple):
    sql: str
    most_cells: int
    keep_as: str | None = None
    """The name of the source that it makes. Without one, its rows are sent back."""


class Answer(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]
    size: int
    """The number of rows, whether they were sent or kept."""
    sources: list[str]
    """Those that the query names, in small letters."""


class Refusal(NamedTuple):
    message: str
    line: int | None = None
    unknown: str | None = None
    """The column or table that was not found."""
    is_about_types: bool = False


def sql_name(name: str) -> str:
    """A source's or a column's, in quotes."""
    return '"' + name.replace('"', '""') + '"'
