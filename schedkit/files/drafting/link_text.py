"""Writes a match as the keys of a link."""

import os
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from schedkit.files.drafting.dates import format_lines
from schedkit.files.drafting.lines import Line, few, setting, toml_key, toml_value
from schedkit.files.drafting.match import Match, Pick
from schedkit.files.drafting.survey import FALLBACK_ENCODING, Profile
from schedkit.files.drafting.units import units_of
from schedkit.files.sheets.totals import is_total
from schedkit.files.values.numbers import marks_shown, readings

FILL_CHECK = "an empty cell repeats the one above"
ZERO_CHECK = "0 is taken for no limit, and not for a real 0"
_LIMITS = ("max_stock", "max_run", "max_wait", "max_setups", "count")


def link_lines(match: Match, folder: Path, today: date) -> Iterator[Line]:
    yield from file_lines(match, folder)
    if match.is_stacked:
        yield Line("", "the sheet holds several matrices, which are told apart by their titles")
        return
    picks = ((name, match.picks[name]) for name in match.shapes if name in match.picks)
    yield from (_column(name, pick) for name, pick in picks if pick.column.header)
    yield from (_column(name, pick).off() for name, pick in match.offers.items())
    yield from _missing(match)
    yield from _matrix(match)
    for name, unit, check in units_of(match):
        yield setting(f"units.{name}", unit.label if isinstance(unit, Profile) else unit, check)
    yield from format_lines(match, today)
    yield from _empty(match)
    yield from decimal_lines(match)
    if match.fill_down:
        yield setting("fill_down", [column.label for column in match.fill_down], FILL_CHECK)
    for key, column, values, check, is_live in match.filters:
        value = values[0] if len(values) == 1 else values
        yield setting(f"{key}.{toml_key(column.label)}", value, check, is_live)
    yield from match.lines


def file_lines(match: Match, folder: Path) -> Iterator[Line]:
    source = match.source
    yield setting("file", _relative(source.path, folder), match.file_check)
    if not source.is_alone:
        yield setting("sheet", source.sheet.name, match.file_check)
    if source.encoding == FALLBACK_ENCODING:
        yield setting("encoding", "cp1250", "it is not UTF-8; or cp1251, cp932, gbk", is_live=False)
    elif source.encoding:
        yield setting("encoding", source.encoding)


def zero_limits(match: Match) -> list[str]:
    """Our upper limits in which the export has a 0. ERPs write that for none."""
    return [n for n in _LIMITS if n in match.picks and 0 in match.picks[n].column.numbers()]


def placeholders(columns: Sequence[Profile]) -> list[str]:
    """Among names, `None` may be one."""
    return sorted(
        {t for c in columns for t in c.placeholders if c.kind != "text" or not t.isalpha()}
    )


def decimal_lines(match: Match) -> Iterator[Line]:
    labels = match.matrix.labels if match.matrix else []
    figures = [p.column for n, p in match.picks.items() if match.shapes[n].kind == "number"]
    texts = [cell for one in (*figures, *labels) for cell in one.values if isinstance(cell, str)]
    text = next((text for text in texts if len(set(readings(text).values())) > 1), None)
    if text and not marks_shown(texts) and not ("." in text and match.source.sheet.decimal_point):
        yield setting("decimal", ",", f'or ".", for numbers such as {toml_value(text)}', False)


def _empty(match: Match) -> Iterator[Line]:
    """How the export writes nothing. A link has one list for all columns, or one for each."""
    texts = {name: placeholders([pick.column]) for name, pick in match.picks.items()}
    if match.matrix:
        texts[match.matrix.figure] = placeholders(match.matrix.labels)
    if zeros := zero_limits(match):
        yield from (setting(f"empty.{name}", [*texts.pop(name), "0"], ZERO_CHECK) for name in zeros)
        yield from (setting(f"empty.{name}", own) for name, own in texts.items() if own)
    elif any(texts.values()):
        yield setting("empty", sorted({text for own in texts.values() for text in own}))


def _missing(match: Match) -> Iterator[Line]:
    for name in match.missing:
        check = f"no header was found for it. {match.shapes[name].column.meaning}"
        yield setting(f"columns.{name}", "", check.strip(), is_live=False)


def _column(name: str, pick: Pick) -> Line:
    labels = [column.label for column in (pick.column, *pick.joined)]
    return setting(f"columns.{name}", labels if pick.joined else labels[0], "; ".join(pick.checks))


def _matrix(match: Match) -> Iterator[Line]:
    if match.matrix is None:
        return
    yield setting("across", [match.matrix.axis, match.matrix.figure], match.matrix.check)
    if rest := [column for column in match.free() if column.kind != "text"]:
        kept = [c for c in rest if is_total(c.heading) or c.is_harmless() or c.means("overdue")]
        lost = [column.label for column in rest if column not in kept]
        check = f"{few(lost)} would not be planned here" if lost else ""
        yield setting("ignore", [column.label for column in rest], check)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return path.resolve().as_posix()
