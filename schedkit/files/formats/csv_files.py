"""CSV files, one for each sheet."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from schedkit.core.errors import InputError
from schedkit.dates import date_text
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.encoding import decode_text
from schedkit.files.formats.messages import reading
from schedkit.system.atomic import write_folder

SUFFIXES = (".csv", ".tsv", ".txt")
_OTHER_TABLES = (".xlsx", ".xls", ".xlsb", ".ods")
_SAMPLE, _QUOTES_PER_CELL = 20_000, 3
# A spreadsheet would run such text as a formula, or a reader trim it; an apostrophe stops both.
_GUARDED = re.compile(r"'*[=+\-@\s]")
# SAP prints a list in a frame of bars and dashes, and quotes nothing in it.
_FRAMED = re.compile(r"^\|?-{10,}+\|?\r?\n\|", re.MULTILINE)


def table_files(folder: Path) -> list[Path]:
    """The files in a folder that may hold a table."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    wanted = [path for path in paths if path.suffix.lower() in (*SUFFIXES, *_OTHER_TABLES)]
    return [path for path in wanted if not path.name.startswith((".", "~$")) and not path.is_dir()]


def read_folder(folder: Path) -> list[Sheet]:
    paths = table_files(folder)
    if not any(path.suffix.lower() in SUFFIXES for path in paths):
        raise InputError("is a folder without CSV files")
    limits.check_sheets(len(paths))
    limits.check_bytes(sum(path.stat().st_size for path in paths if path.is_file()))
    sheets, cells = [], 0
    for path in paths:
        try:
            if path.suffix.lower() in _OTHER_TABLES or not path.is_file():
                raise InputError("is not a CSV file")
            sheets.append(read_file(path))
        except InputError as error:
            sheets.append(
                Sheet(path.stem, [], str(path), typed=True, unreadable=error.faults[0].message)
            )
        cells += sum(map(len, sheets[-1].rows))
        limits.check_cells(cells)
    return sheets


def read_file(path: Path) -> Sheet:
    with reading(str(path)):
        return decode(limits.read_bytes(path), path)


def decode(content: bytes, path: Path, encoding: str | None = None) -> Sheet:
    text = decode_text(content, encoding)
    is_framed = bool(_FRAMED.search(text[:_SAMPLE]))
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = "|" if is_framed else _separator(text[:_SAMPLE])
    limits.check_cells(text.count(separator) + max(text.count("\n"), text.count("\r")))
    rows = _rows(text, separator, csv.QUOTE_NONE if is_framed else csv.QUOTE_MINIMAL)
    return Sheet(path.stem, rows, str(path), separator == ",", typed=True)


def write_files(folder: Path, sheets: Sequence[Sheet]) -> None:
    write_folder(folder, {f"{sheet.name}.csv": _encode(sheet) for sheet in sheets})


def _rows(text: str, separator: str, quoting: Literal[0, 3]) -> list[list[str]]:
    lines = io.StringIO(_closed_up(text, separator), newline="")
    rows: list[list[str]] = []
    guards = "'" in text
    try:
        for row in csv.reader(
            lines, delimiter=separator, quoting=quoting, skipinitialspace=True, strict=True
        ):
            rows.append(_unguarded(row) if guards else row)
    except (csv.Error, ValueError, TypeError) as error:
        cause = f"is not valid CSV at row {len(rows) + 1}: {error}; check the quotes in that row"
        raise InputError(cause) from None
    return rows


def _closed_up(text: str, separator: str) -> str:
    """The parser lets no space follow a closing quote."""
    spaces = rf" ++(?=[{re.escape(separator)}\r\n]|\Z)"
    if not re.search(f'"{spaces}', text):
        return text
    limits.check_cells(text.count('"') // _QUOTES_PER_CELL)
    return re.sub(f'("[^"]*+(?:""[^"]*+)*+")(?:{spaces})?', r"\1", text)


def _unguarded(row: list[str]) -> list[str]:
    return [cell[1:] if cell[:1] == "'" and _GUARDED.match(cell) else cell for cell in row]


def _separator(sample: str) -> str:
    """Commas also stand in numbers and titles, so a rival need not be quite as frequent."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", sample).splitlines() if line.strip()]
    commas = [line.count(",") for line in lines]
    regular = len(set(commas)) == 1 and commas[0] > 0
    needed = len(lines) if regular else 0.6 * sum(map(bool, commas))
    uses = {rival: sum(rival in line for line in lines) for rival in "\t;|"}
    best = max(uses, key=lambda rival: uses[rival])
    # A file of one column has no separator, whatever its names hold.
    enough = uses[best] >= max(needed, 1) and (any(commas) or best in lines[0] or uses[best] > 1)
    return best if enough else ","


def _encode(sheet: Sheet) -> bytes:
    text = "".join(",".join(map(_field, row)) + "\r\n" for row in sheet.rows)
    # Without the mark, Excel reads the file in the machine's own code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(value: object) -> str:
    if isinstance(value, date):
        return date_text(value)
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    text = f"'{value}" if _GUARDED.match(value) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n`]', text) else text
