"""One way to read an export as one of our tables."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from schedkit.core.schema import Row, Shape, shapes_of
from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.lines import Line
from schedkit.files.drafting.signatures import Signature, signature_of
from schedkit.files.drafting.survey import Profile, Source


@dataclass
class Pick:
    """The header that is taken for one of our columns."""

    column: Profile
    fit: Fit = Fit.SURE
    meaning: str = ""
    is_backed: bool = False
    """Whether the cells speak for it too."""
    checks: list[str] = field(default_factory=list)
    joined: list[Profile] = field(default_factory=list)
    """Further headers that make one name with it."""
    sql: str = ""
    """What it is computed by, with each column in place of a `{}`."""
    inputs: list[Profile] = field(default_factory=list)

    @property
    def is_sure(self) -> bool:
        return self.fit >= Fit.NAMED


class Filter(NamedTuple):
    key: Literal["where", "skip"]
    column: Profile
    values: list[str]
    check: str = ""
    is_live: bool = True


class Matrix(NamedTuple):
    axis: str
    """Our column whose values are the headers."""
    figure: str
    labels: list[Profile]
    is_known: bool
    """Whether most of the headers are dates, or names that are used elsewhere."""
    check: str = ""


@dataclass(eq=False)
class Match:
    source: Source
    table: str
    row_type: type[Row]
    picks: dict[str, Pick] = field(default_factory=dict)
    offers: dict[str, Pick] = field(default_factory=dict)
    """Guesses at columns that the table can do without. They are commented out."""
    missing: list[str] = field(default_factory=list)
    matrix: Matrix | None = None
    topics: Set[str] = frozenset()
    """What its title speaks of."""
    is_titled: bool = False
    is_stacked: bool = False
    """Whether the sheet holds several matrices, which are read by their titles."""
    is_overdue: bool = False
    """Whether its rows are due at hour 0."""
    doubts: list[str] = field(default_factory=list)
    """Why it is not certain, and so commented out."""
    file_check: str = ""
    filters: list[Filter] = field(default_factory=list)
    fill_down: list[Profile] = field(default_factory=list)
    is_grouped: bool = False
    """Whether a query makes one row of those that agree."""
    lines: list[Line] = field(default_factory=list)
    """Any further keys."""

    @property
    def shapes(self) -> dict[str, Shape]:
        return shapes_of(self.row_type)

    @property
    def signature(self) -> Signature:
        return signature_of(self.table)

    @property
    def needs(self) -> list[list[str]]:
        """One of our columns from each list."""
        groups = ([name for name in own if name in self.shapes] for own in self.signature.needs)
        required = ([name] for name, shape in self.shapes.items() if shape.required)
        return [*required, *filter(None, groups)]

    @property
    def is_live(self) -> bool:
        return not self.doubts

    @property
    def is_query(self) -> bool:
        return any(pick.sql for pick in self.picks.values())

    def used(self) -> Iterator[Profile]:
        for pick in self.picks.values():
            yield from (pick.column, *pick.joined)
        yield from self.matrix.labels if self.matrix else ()
        yield from (own.column for own in self.filters)

    def free(self) -> list[Profile]:
        used = set(self.used())
        return [c for c in self.source.columns if c not in used and c.header and c.texts]

    def rows(self, columns: Sequence[Profile]) -> list[tuple[Any, ...]]:
        """The cells of those columns in the rows that the filters keep."""
        kept = list(range(len(self.source.body)))
        for key, column, values, _, _ in (own for own in self.filters if own.is_live):
            named = {value.casefold() for value in values}
            hits = {cell for cell, text in column.texts.items() if text.casefold() in named}
            cells = self._cells(column)
            kept = [row for row in kept if (cells[row] in hits) == (key == "where")]
        every = [self._cells(column) for column in columns]
        return [tuple(cells[row] for cells in every) for row in kept]

    def names(self, name: str) -> dict[str, str]:
        """Those that one of our columns holds, by their spelling without case."""
        if self.matrix and self.matrix.axis == name:
            return {label.header.casefold(): label.header for label in self.matrix.labels}
        if name not in self.picks:
            return {}
        column = self.picks[name].column
        texts = (column.texts.get(cell) for (cell,) in dict.fromkeys(self.rows([column])))
        return {text.casefold(): text for text in texts if text}

    def naming(self, table: str) -> list[str]:
        """Our columns that hold the names of that table's rows."""
        key = self.row_type.key if self.table == table else ()
        return [n for n, shape in self.shapes.items() if shape.column.source == table or n in key]

    def _cells(self, column: Profile) -> list[Any]:
        if column not in self.fill_down:
            return column.cells
        filled: list[Any] = []
        for cell in column.cells:
            filled.append(filled[-1] if cell is None and filled else cell)
        return filled
