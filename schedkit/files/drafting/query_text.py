"""Writes a match as a query, where a link's keys cannot say it."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from schedkit.files.drafting.dates import format_lines
from schedkit.files.drafting.lines import Line, setting, toml_value
from schedkit.files.drafting.link_text import (
    FILL_CHECK,
    ZERO_CHECK,
    decimal_lines,
    file_lines,
    placeholders,
    zero_limits,
)
from schedkit.files.drafting.match import Filter, Match, Pick
from schedkit.files.drafting.survey import Profile
from schedkit.files.drafting.units import Unit, units_of
from schedkit.files.links.queries.messages import sql_name


def source_lines(match: Match, name: str, folder: Path) -> Iterator[Line]:
    yield Line(f"[sources.{name}]")
    yield from file_lines(match, folder)
    if match.source.titles:
        yield setting("header", next(iter(match.picks.values())).column.header)
    if empty := placeholders([pick.column for pick in match.picks.values()]):
        yield setting("empty", empty)
    yield from decimal_lines(match)


def query_lines(match: Match, source: str, today: date) -> Iterator[Line]:
    units = list(units_of(match))
    yield Line('query = """')
    for text, check in _query(match, source, units):
        yield Line(_escaped(text), _escaped(check), mark="--")
    yield Line('"""')
    for name, unit, check in units:
        if isinstance(unit, str):
            yield setting(f"units.{name}", unit, check)
    yield from format_lines(match, today)
    yield from match.lines


def _query(match: Match, source: str, units: list[Unit]) -> Iterator[tuple[str, str]]:
    """Each line with its check."""
    beside = {own.name: own.unit for own in units if isinstance(own.unit, Profile)}
    yield "SELECT", ""
    for name, pick in match.picks.items():
        value, checks = _value(pick), pick.checks
        if name in zero_limits(match):
            value, checks = f"nullif({value}, 0)", [*checks, ZERO_CHECK]
        if name in beside:
            per_piece = " || '/unit'" if pick.meaning == "piece_time" else ""
            value += f" || ' ' || {_name(beside[name])}{per_piece}"
        yield f'  {value} AS "{name}",', "; ".join(checks)
    for name, pick in match.offers.items():
        yield f'  -- {_value(pick)} AS "{name}",', "; ".join(pick.checks)
    if match.fill_down:
        filled = (
            f"last_value({n} IGNORE NULLS) OVER (ORDER BY _row) AS {n}"
            for n in map(_name, match.fill_down)
        )
        yield f"FROM (SELECT * REPLACE ({', '.join(filled)}) FROM {source})", FILL_CHECK
    else:
        yield f"FROM {source}", ""
    word = "WHERE"
    for own in sorted(match.filters, key=lambda own: not own.is_live):
        yield f"{'' if own.is_live else '-- '}{word} {_condition(own)}", own.check
        word = "  AND" if own.is_live else word
    if match.is_grouped:
        keys = [match.picks[name].column for name in match.row_type.key]
        yield f"GROUP BY {', '.join(map(_name, dict.fromkeys([*keys, *beside.values()])))}", ""
    else:
        yield "ORDER BY _row", ""


def _value(pick: Pick) -> str:
    if pick.sql:
        return pick.sql.format(*map(_name, pick.inputs))
    return " || '/' || ".join(map(_name, (pick.column, *pick.joined)))


def _condition(own: Filter) -> str:
    values = ", ".join("'" + value.lower().replace("'", "''") + "'" for value in own.values or [""])
    cell = f"lower(coalesce({_name(own.column)}::text, ''))"
    return f"{cell} {'IN' if own.key == 'where' else 'NOT IN'} ({values})"


def _name(column: Profile) -> str:
    return sql_name(column.label if column.turn > 1 else column.header)


def _escaped(text: str) -> str:
    """In a TOML string of several lines, a lone quote needs no backslash."""
    escaped = toml_value(text)[1:-1]
    return (
        escaped if '""' in text else re.sub(r"\\(.)", lambda m: m[0].replace('\\"', '"'), escaped)
    )
