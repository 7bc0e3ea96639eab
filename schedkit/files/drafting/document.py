"""Lays out a draft: the problem, its settings, its tables, and the headers that are left."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.drafting.cautions import left_out
from schedkit.files.drafting.contents import Contents
from schedkit.files.drafting.lines import CHECK, Line, few, samples, setting
from schedkit.files.drafting.link_text import link_lines
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.proposal import Proposal
from schedkit.files.drafting.query_text import query_lines, source_lines
from schedkit.files.drafting.settings import holds_settings, setting_lines
from schedkit.files.drafting.signatures import signature_of
from schedkit.files.drafting.survey import Profile, Source
from schedkit.files.drafting.units import units_of

_BLANK = Line("")
_MOST_HEADERS = 100


class Document:
    def __init__(self, proposal: Proposal, contents: Contents, folder: Path, today: date) -> None:
        self._proposal, self._contents = proposal, contents
        self._folder, self._today = folder, today
        self._used: set[Profile] = set()
        for match in proposal.live():
            self._used.update(match.used())
            self._used.update(one.unit for one in units_of(match) if isinstance(one.unit, Profile))

    def lines(self, problem_check: str) -> Iterator[Line]:
        proposal, model = self._proposal, self._proposal.model
        yield Line(f"Drafted by `schedkit link`. Look at each line that says `{CHECK}`.").off()
        yield setting("problem", model.kind, problem_check)
        yield from setting_lines(model, proposal.matches, proposal.sources, self._today)
        for table in tables_of(model):
            own = sorted(
                (m for m in proposal.matches if m.table == table), key=lambda m: not m.is_live
            )
            for number, match in enumerate(own, 1):
                heading = f"[[{table}]]" if own[1:] else f"[{table}]"
                lines = self._table(match, heading, f"{table}_export{number if own[1:] else ''}")
                yield from lines if match.is_live else (line.off() for line in lines)
            if table in proposal.main and not own:
                yield from (line.off() for line in self._skeleton(table))
        for source in (s for s in proposal.sources if not holds_settings(s, model)):
            yield from self._unused(source)

    def _table(self, match: Match, heading: str, source: str) -> Iterator[Line]:
        if match.is_query:
            yield from (_BLANK, *source_lines(match, source, self._folder))
        yield from (_BLANK, Line(heading, "; ".join(match.doubts)))
        if match.is_query:
            yield from query_lines(match, source, self._today)
        else:
            yield from link_lines(match, self._folder, self._today)
        readings = [other for other in self._proposal.live() if other.source is match.source]
        if readings[:1] == [match]:  # Once for each sheet.
            yield from left_out(match, [c for c in match.free() if c not in self._used])

    def _skeleton(self, table: str) -> Iterator[Line]:
        shapes = shapes_of(tables_of(self._proposal.model)[table])
        needed = {name for group in signature_of(table).needs for name in group}
        yield from (_BLANK, Line(f"[{table}]", "no export was recognised as this table"))
        yield setting("file", "")
        for name, shape in shapes.items():
            if shape.required or name in needed:
                about = f"  # {shape.column.meaning}" if shape.column.meaning else ""
                yield Line(f'columns.{name} = ""{about}')

    def _unused(self, source: Source) -> Iterator[Line]:
        columns = [c for c in source.columns if c.header and c not in self._used]
        if not columns:
            return
        yield from (_BLANK, Line(f"Not used in {few([str(source)])}:").off())
        for column in columns[:_MOST_HEADERS]:
            other = self._contents.elsewhere(source, column)
            also = f" (as in {few([str(other)])})" if other else ""
            yield Line(f"  {few([column.label])}: {samples(column.texts.values())}{also}").off()
        if more := len(columns[_MOST_HEADERS:]):
            yield Line(f"  and {more:,} more").off()
