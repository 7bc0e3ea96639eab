"""Drafts the links of an instance from a plant's exports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from schedkit.core.errors import InputError
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.drafting.dates import calendar_settings, dates_in
from schedkit.files.drafting.filters import Filters
from schedkit.files.drafting.matching import Matcher
from schedkit.files.drafting.survey import Source, survey
from schedkit.files.drafting.toml_text import CHECK, LinkText, toml_value
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.settings_sheet import read_settings
from schedkit.files.values.numbers import readings
from schedkit.files.values.units import Marked, named

__all__ = ["Drafted", "draft_links"]

_CLOSE = 0.85


@dataclass(frozen=True)
class Drafted:
    text: str
    problem: str
    found: list[str]
    """In words: each table with its export, and what was not used."""
    inputs: list[Path]

    @property
    def doubts(self) -> list[str]:
        lines = enumerate(self.text.split("\n"), 1)
        return [f"line {number}: {line}" for number, line in lines if CHECK in line and number > 1]


def draft_links(
    paths: Sequence[Path],
    folder: Path,
    problem: str | None = None,
    where: Mapping[str, Sequence[str]] | None = None,
    encoding: str | None = None,
) -> Drafted:
    """The text of a TOML file in `folder`."""
    sources, today = list(survey(paths, encoding)), date.today()
    plugins = [registry().plugin(problem)] if problem else registry().problems.values()
    matchers = [
        Matcher(plugin.problem, [s for s in sources if not _holds_settings(s, plugin.problem)])
        for plugin in plugins
    ]
    best, *others = sorted(matchers, key=lambda matcher: -matcher.score)
    if not best.matches:
        names = "; ".join(
            f"{s}: {', '.join(c.header for c in s.columns[:10])}" for s in sources[:10]
        )
        raise InputError(
            f"no table was recognised in {names or 'these files'}. "
            "`schedkit template PROBLEM -o plant.xlsx` shows what is needed"
        )
    model, filters = best.model, Filters(best.matches, where or {})
    lines = [f"# Drafted by `schedkit link`. Look at each line that says `{CHECK[2:]}`."]
    lines.append(f"problem = {toml_value(model.kind)}")
    if others and others[0].score > _CLOSE * best.score:
        lines[-1] += f"  {CHECK} {others[0].model.kind} fits too; draft it with --problem"
    lines += _settings(best, filters, sources, today)
    found = []
    for table, row_type in tables_of(model).items():
        own = [match for match in best.matches if match.table == table]
        for match in own:
            lines += ["", f"[[{table}]]" if own[1:] else f"[{table}]"]
            if match is not own[0] and not row_type.key:
                lines[-1] += f"  {CHECK} these rows add to those above"
            lines += LinkText(match, best.axes(table), filters, folder, today).lines()
        if own:
            found.append(f"{table}: {'; '.join(dict.fromkeys(str(m.source) for m in own))}")
        elif table in best.absent:
            needed = ", ".join(name for name, s in shapes_of(row_type).items() if s.required)
            lines += ["", f"# [{table}]  {CHECK} no export was found with {needed}"]
    used = {match.source for match in best.matches}
    found += [f"not used: {s}" for s in sources if s not in used and not _holds_settings(s, model)]
    return Drafted("\n".join(lines) + "\n", model.kind, found, [source.path for source in sources])


def _holds_settings(source: Source, model: type[Problem]) -> bool:
    firsts = [
        next(iter(line.cells.values())) for line in (source.header, *source.body[:50]) if line.cells
    ]
    return sum(named(first, shapes_of(model))[0] is not None for first in firsts) > 1


def _settings(
    matcher: Matcher, filters: Filters, sources: Sequence[Source], today: date
) -> Iterator[str]:
    shapes, told = shapes_of(matcher.model), set()
    for source in (source for source in sources if _holds_settings(source, matcher.model)):
        for name, value in read_settings(source.sheet, shapes, Remarks()).rows[0].items():
            if name in shapes and name not in told:
                told.add(name)
                given = f"{value.value} {value.unit}" if isinstance(value, Marked) else value
                yield f"{name} = {toml_value(given)}"
    for name, value, remark in _from_due_times(matcher, filters, today):
        if name in shapes and name not in told and (name == "start_date" or shapes[name].required):
            told.add(name)
            yield f"{name} = {toml_value(value)}  {CHECK} {remark}"
    for name, shape in shapes.items():
        if shape.required and name not in told:
            yield f"# {name} =  {CHECK} it is needed. {shape.column.meaning}"
        elif name.startswith("late_") and name not in told:
            yield f"# {name} = 1  # {shape.column.unit}, for what is late"


def _from_due_times(
    matcher: Matcher, filters: Filters, today: date
) -> Iterator[tuple[str, object, str]]:
    cells = []
    for match in matcher.matches:
        shapes = shapes_of(tables_of(matcher.model)[match.table])
        if "quantity" in shapes:
            due = next((name for name in ("due", "day") if name in shapes), "")
            if column := match.columns.get(due):
                kept = {column.cells[row] for row in filters.rows_kept(match)}
                cells.append([cell for cell in column.values if cell in kept])
            elif match.across == due:
                cells.append([label.heading for label in match.labels])
    if dates := [when for own in cells if own for when in dates_in(own, today).dates]:
        yield from calendar_settings(dates, today)
    elif hours := [n for own in cells for cell in own for n in readings(str(cell)).values()]:
        yield "horizon", max(hours), "the last due time, in hours"
    if any(match.table == "shifts" for match in matcher.matches):
        yield "start_date", "today", "shifts need it, to tell the days of the week"
