"""The sheets of a workbook of any kind, as the cells show them. Its content tells the kind."""

import re

from schedkit.core.errors import InputError, InputWarning
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.compound_file import SIGNATURE
from schedkit.files.formats.grid import Grid

_ZIP = b"PK\3\4"
# Before Excel 5 a file had no container, and began with its first record.
_BARE_RECORDS = re.compile(b"(?s)\x09[\0\2\4\x08][\4-\x08\x10\x14]\0..(?:[\5\x10]\0|\0\1)")


def is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP) or _is_xls(content)


def read_sheets(content: bytes) -> list[Sheet]:
    if not content:
        raise InputError("is empty")
    grid = Grid()
    try:
        _fill(grid, content)
    except (InputError, InputWarning):
        raise
    except MemoryError:
        raise InputError("is too large for the memory that is free") from None
    except Exception as error:  # A damaged archive can fail in any layer below.
        raise InputError(f"is not a readable workbook ({str(error)[:200]})") from None
    return grid.sheets


def _is_xls(content: bytes) -> bool:
    return content.startswith(SIGNATURE) or bool(_BARE_RECORDS.match(content))


def _fill(grid: Grid, content: bytes) -> None:
    from schedkit.files.formats import archive, ods, xls, xlsb, xlsx

    if _is_xls(content):
        return xls.Xls(content).read(grid)
    parts = archive.Archive(content)
    if "content.xml" in parts:
        return ods.Ods(parts).read(grid)
    main = archive.part_of_kind(parts.related(""), "officeDocument") or "xl/workbook.xml"
    return (xlsb.Xlsb if main.endswith(".bin") else xlsx.Xlsx)(parts, main).read(grid)
