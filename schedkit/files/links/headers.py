"""Finds the sheet and the row that hold a link's headers."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from schedkit.core.errors import Fault, InputError, did_you_mean, unknown_name
from schedkit.dates import date_text
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.links.link import InFile
from schedkit.files.sheets.from_sheets import sheet_named
from schedkit.files.sheets.listing import MOST_TITLE_ROWS
from schedkit.files.values.names import fold, name_text
from schedkit.files.values.units import split_heading

_MOST_ROWS_ABOVE = 1000


class Header(NamedTuple):
    line: Line
    at: dict[str, int]
    """The column of each header that the link names."""


def cell_text(value: object) -> str:
    return date_text(value) if isinstance(value, date) else " ".join(name_text(value).split())


def choose_sheet(sheets: Sequence[Sheet], link: InFile, table: str) -> Sheet:
    names, wanted = [sheet.name for sheet in sheets], link.headers()
    if link.sheet is not None and not sheets[0].typed:
        exact = [sheet for sheet in sheets if sheet.name == link.sheet]
        if found := exact[0] if exact else sheet_named(sheets, link.sheet):
            return found
        raise InputError(
            Fault(unknown_name("sheet", link.sheet, names), table, file=sheets[0].file)
        )
    options = [sheet for sheet in sheets if any(sheet.lines())] or list(sheets[:1])
    if len(options) > 1 and wanted:
        counts = [len(_best_line(sheet, wanted).at) for sheet in options]
        options = [sheet for sheet, n in zip(options, counts, strict=True) if n == max(counts)]
        options = options if max(counts) == len(wanted) else options[:1]
    if found := options[0] if len(options) == 1 else sheet_named(options, table):
        return found
    choices = ", ".join(repr(sheet.name) for sheet in options[:20])
    message = f"the link must say which sheet it means: {choices}"
    raise InputError(Fault(message, table, file=sheets[0].file if sheets else link.file))


def find_header(
    sheet: Sheet, wanted: Sequence[str], table: str, repeats_ok: bool = False
) -> Header:
    """The first row that holds all those headers."""
    header = _best_line(sheet, wanted) if wanted else Header(widest_line(sheet), {})
    theirs = [cell_text(value) for value in header.line.cells.values()]
    if not theirs:
        raise InputError(
            Fault("is empty; a table without rows still has a header", table, file=sheet.file)
        )
    faults = []
    for name in wanted:
        if name not in header.at:
            listed = f"; its headers are {', '.join(map(repr, theirs[:30]))}"
            message = f"has no header {name!r}{did_you_mean(name, theirs) or listed}"
            faults.append(Fault(message, table, header.line.number, file=sheet.file))
        elif not repeats_ok and len(twice := columns_headed(header.line, name)) > 1:
            choice = f"write {name + '_1'!r} for the first, or {name + '_2'!r} for this one"
            fault = Fault(f"a second column is headed {name!r}; {choice}", table)
            faults.append(sheet.locate(fault, header.line.number, twice[1]))
    if faults:
        raise InputError(*faults)
    return header


def columns_headed(line: Line, name: str) -> list[int]:
    """`Qty_2` is the second of those headed `Qty`, unless a header is spelt so."""
    numbered = re.fullmatch(r"(.+)_([1-9]\d{0,3})", name)
    if (found := _headed(line, name)) or not numbered:
        return found
    word, number = cell_text(numbered[1]).casefold(), int(numbered[2])
    alike = [index for index, value in line.cells.items() if cell_text(value).casefold() == word]
    return alike[number - 1 : number]


def _headed(line: Line, name: str) -> list[int]:
    """As it is spelt; or else in any case and spacing; or else without its unit."""
    texts = {index: cell_text(value) for index, value in line.cells.items()}
    exact = [index for index, text in texts.items() if text == cell_text(name)]
    if exact or not (word := fold(name)):
        return exact
    return [index for index, text in texts.items() if fold(text) == word] or [
        index for index, text in texts.items() if fold(split_heading(text)[0]) == word
    ]


def widest_line(sheet: Sheet) -> Line:
    """The first that is about as full as any: titles are shorter than headers."""
    lines = list(islice(sheet.lines(), MOST_TITLE_ROWS))
    most = max((len(line.cells) for line in lines), default=0)
    enough = max(0.6 * most, min(most - 1, 2), min(most, 2) if most != 2 else 1)
    full = [line for line in lines if len(line.cells) >= enough]
    # Over two columns a lone cell is a title, unless it heads the second of them.
    return next(
        (one for one in full if len(one.cells) > 1 or most < 2 or 0 not in one.cells), Line(1, {})
    )


def _best_line(sheet: Sheet, wanted: Iterable[str]) -> Header:
    best, names = Header(widest_line(sheet), {}), list(wanted)
    for line in islice(sheet.lines(), _MOST_ROWS_ABOVE):
        at = {name: found[0] for name in names if (found := columns_headed(line, name))}
        if len(at) > len(best.at) or (at and len(best.line.cells) == 1 < len(line.cells)):
            best = Header(line, at) if len(at) >= len(best.at) else best
        # A title may happen to be the one header that is sought.
        if len(best.at) == len(names) and (
            len(best.line.cells) > 1 or line.number > MOST_TITLE_ROWS
        ):
            break
    return best
