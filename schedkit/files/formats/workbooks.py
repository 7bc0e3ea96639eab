"""The sheets of a workbook of any kind, as the cells show them. Its content tells the kind."""

from schedkit.core.errors import InputError, InputWarning
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.grid import Grid

_ZIP, _OLD_OR_LOCKED = b"PK\3\4", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OR_LOCKED))


def read_sheets(content: bytes) -> list[Sheet]:
    if not content:
        raise InputError("is empty")
    grid = Grid()
    try:
        _fill(grid, content)
    except (InputError, InputWarning):
        raise
    except Exception as error:  # A damaged archive can fail in any layer below.
        raise InputError(f"is not a readable workbook ({str(error)[:200]})") from None
    return grid.sheets


def _fill(grid: Grid, content: bytes) -> None:
    from schedkit.files.formats import archive, ods, xls, xlsb, xlsx

    if content.startswith(_OLD_OR_LOCKED):
        return xls.read_xls(content, grid)
    parts = archive.Archive(content)
    if "content.xml" in parts:
        return ods.read_ods(parts, grid)
    main = archive.part_of_kind(parts.related(""), "officeDocument") or "xl/workbook.xml"
    return (xlsb.Xlsb if main.endswith(".bin") else xlsx.Xlsx)(parts, main).read(grid)
