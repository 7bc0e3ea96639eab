"""Which rows of an export to keep: those of one site, and none that are finished."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from schedkit.core.errors import InputError, unknown_name
from schedkit.files.drafting.matching import Match
from schedkit.files.drafting.survey import Profile
from schedkit.files.drafting.vocabulary import FINISHED, SITES, STATES, likeness
from schedkit.files.links.headers import cell_text
from schedkit.files.values.names import fold

_SURE, _MOST_VALUES = 0.8, 30


class Filter(NamedTuple):
    column: Profile
    kept: list[str]
    is_guess: bool = True

    @property
    def others(self) -> list[str]:
        kept = {value.casefold() for value in self.kept}
        return sorted(t for t in map(cell_text, self.column.values) if t.casefold() not in kept)


class Filters:
    def __init__(self, matches: Sequence[Match], given: Mapping[str, Sequence[str]]) -> None:
        headers = [column.header for match in matches for column in match.source.columns]
        for header in given:
            if fold(header) not in map(fold, headers):
                raise InputError(f"--where: {unknown_name('header', header, headers)}")
        self._given = {fold(header): list(values) for header, values in given.items()}
        self._site = _likeliest_site(matches)

    def of(self, match: Match) -> Iterator[Filter]:
        for column in match.source.columns:
            if fold(column.header) in self._given:
                yield Filter(column, self._given[fold(column.header)], is_guess=False)
            elif _is_about(match, column, SITES) and self._site is not None:
                yield Filter(column, [self._site])
            elif _is_about(match, column, STATES):
                texts = [cell_text(cell) for cell in column.values] + [""] * (None in column.cells)
                yield Filter(column, [t for t in texts if t.lower() not in FINISHED.split("|")])

    def rows_kept(self, match: Match) -> list[int]:
        rows = list(range(len(match.source.body)))
        for column, kept, _ in self.of(match):
            wanted = {value.casefold() for value in kept}
            cells = {c for c in column.counts if cell_text(c).casefold() in wanted}
            rows = [
                r
                for r in rows
                if column.cells[r] in cells or (column.cells[r] is None and "" in wanted)
            ]
        return rows


def _is_about(match: Match, column: Profile, phrases: str) -> bool:
    is_free = column not in match.columns.values()
    return (
        is_free
        and 1 < len(column.names) <= _MOST_VALUES
        and likeness(column.header, phrases) > _SURE
    )


def _likeliest_site(matches: Sequence[Match]) -> str | None:
    """One that some export has alone, or else the one with the most rows."""
    rows: Counter[str] = Counter()
    for column in (column for match in matches for column in match.source.columns):
        if likeness(column.header, SITES) > _SURE:
            for cell in column.values:
                rows[cell_text(cell)] += column.counts[cell] if len(column.names) > 1 else 10**9
    return rows.most_common(1)[0][0] if rows else None
