"""The tables that the exports give for one problem, and how well that problem fits."""

from collections.abc import Sequence
from datetime import date

from schedkit.core.problem import Problem
from schedkit.core.schema import tables_of
from schedkit.core.tables import name_tables
from schedkit.files.drafting import filters, keys
from schedkit.files.drafting.candidates import doubt_history, doubt_untitled, list_matches
from schedkit.files.drafting.contents import Contents
from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.lines import few
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.matrices import matrix_matches
from schedkit.files.drafting.settings import holds_settings
from schedkit.files.drafting.vocabulary import key_of

_MOST_DOUBTFUL = 3
_IMPROVISED = 2.5
"""Taken off the score, since orders with no names suit a problem that needs none."""


class Proposal:
    def __init__(
        self, model: type[Problem], contents: Contents, where: filters.Given, today: date
    ) -> None:
        self.model, self.sources, self._where = model, contents.sources, where
        self.main = [
            table
            for table in tables_of(model)
            if model.model_fields[table].is_required() and table not in name_tables(model)
        ]
        """The tables that there is no plan without."""
        found = [m for m in list_matches(model, contents) if not holds_settings(m.source, model)]
        found += list(matrix_matches(model, contents, found))
        self.matches = _best_reading_of_each(found)
        self._site = filters.shared_site([m for m in self.live() if m.table in self.main])
        for match in self.matches:
            self.filter_rows(match)
            doubt_history(match, today)
        self._keep_rows_apart()
        self._share_sheets()
        live = self.live()
        for match in live:
            doubt_untitled(match, [other for other in live if other.source is match.source])
        self.matches = [m for table in tables_of(model) for m in self._choose(table)]

    def filter_rows(self, match: Match) -> None:
        filters.add_filters(match, self._where, self._site)
        filters.fill_down(match)

    def live(self, table: str | None = None) -> list[Match]:
        return [match for match in self.matches if match.is_live and table in (None, match.table)]

    @property
    def is_complete(self) -> bool:
        return bool(self.live()) and all(self.live(table) for table in self.main)

    @property
    def is_improvised(self) -> bool:
        """Whether it needs names that the exports do not have."""
        return any(pick.meaning == "row" for m in self.live() for pick in m.picks.values())

    @property
    def score(self) -> float:
        """About the number of headers that it uses."""
        best: dict[tuple[str, object], float] = {}
        for match in (m for m in self.matches if m.is_live or m.table in self.main):
            place = match.table, match.source if match.is_live else None
            best[place] = max(best.get(place, 0), _merit(match) * (1 if match.is_live else 0.3))
        lacking = sum(not self.live(table) for table in self.main)
        return sum(best.values()) - lacking - _IMPROVISED * self.is_improvised

    def _keep_rows_apart(self) -> None:
        routes = [m for m in self.live() if {"step", "machine"} <= set(m.row_type.key)]
        for orders in (m for m in self.live() if m.row_type.key == ("order",)):
            for match in (match for match in routes if "product" in match.picks):
                keys.route_each_order(match, orders)
        for match in self.matches:
            keys.keep_apart(match, is_work_list=any(m.source is match.source for m in routes))

    def _share_sheets(self) -> None:
        """A sheet may feed several tables, but no figure in it stands for two things."""
        for match in list(self.matches):
            others = [m for m in self.live() if m.source is match.source and m is not match]
            firmer = [other for other in others if self._rank(other) > self._rank(match)]
            taken = {column for other in firmer for column in other.used()}
            shared = [
                name
                for name, pick in match.picks.items()
                if pick.column in taken and match.shapes[name].kind != "text"
            ]
            if match.table in name_tables(self.model):
                match.picks = {n: pick for n, pick in match.picks.items() if n not in shared}
                if firmer and len(match.picks) < 2:
                    self.matches.remove(match)
            elif shared or (firmer and match.table not in self.main):
                self.matches.remove(match)

    def _rank(self, match: Match) -> tuple[bool, bool, bool, float, int]:
        """Of two alike, the one with the longer name is likelier to be a copy."""
        is_names = match.table in name_tables(self.model)
        return match.is_live, not is_names, match.is_titled, _merit(match), -len(match.source.name)

    def _choose(self, table: str) -> list[Match]:
        """Two exports of one table may add up, or one may be a copy. The planner knows."""
        own = sorted((m for m in self.matches if m.table == table), key=self._rank, reverse=True)
        live: list[Match] = []
        for match in (match for match in own if match.is_live):
            if rival := next((one for one in live if not self._complement(one, match)), None):
                match.doubts.append(f"it would add to the rows of {few([str(rival.source)])}")
                if match.is_titled >= rival.is_titled:
                    rival.file_check = "or one below that is commented out; or both"
            else:
                live.append(match)
        doubtful = [m for m in own if not m.is_live and not (live and m.missing)]
        return live + doubtful[:_MOST_DOUBTFUL]

    def _complement(self, one: Match, other: Match) -> bool:
        """As stock and lot sizes in two lists, or the changeovers of two machines."""
        if one.table in name_tables(self.model):
            return len(one.picks.keys() & other.picks.keys()) == 1
        if not one.matrix or not other.matrix:
            return False
        given = [[line for line in match.lines if line.is_live] for match in (one, other)]
        is_own = all(given) and given[0] != given[1]
        return is_own or one.matrix.figure != other.matrix.figure


def _best_reading_of_each(found: Sequence[Match]) -> list[Match]:
    """A sheet is one table as a list or as a matrix, but not as both."""
    best: dict[tuple[object, str], Match] = {}
    for match in sorted(found, key=lambda m: (m.is_live, not m.missing, _merit(m))):
        best[match.source, match.table] = match
    return [match for match in found if best[match.source, match.table] is match]


def _merit(match: Match) -> float:
    signs = [key_of(sign) for sign in match.signature.signs]
    headers = [key_of(pick.column.header) for pick in match.picks.values()]
    merit = sum(min(pick.fit / Fit.NAMED, 1) for pick in match.picks.values())
    merit += 0.01 * sum(match.shapes[name].required for name in match.picks)
    merit += 0.5 * any(header.startswith(sign) for header in headers for sign in signs)
    return merit + (1 + match.matrix.is_known if match.matrix else 0) + 0.3 * match.is_titled
