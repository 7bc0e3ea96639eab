"""The files that an instance links to. Each is read once, and the limits count them together."""

import os
from dataclasses import replace
from pathlib import Path

from schedkit.core.errors import InputError
from schedkit.files.formats import csv_files, limits
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.messages import reading
from schedkit.files.formats.workbooks import is_workbook, read_sheets
from schedkit.files.links.headers import choose_sheet
from schedkit.files.links.link import InFile
from schedkit.files.sheets.account import Account


class Exports:
    def __init__(self, folder: Path) -> None:
        """Relative names count from `folder`."""
        self._folder = folder
        self._read: dict[tuple[str, str | None], list[Sheet] | InputError] = {}
        self._bytes = self._cells = self._sheets = 0
        self.paths: list[Path] = []

    def open(self, link: InFile, table: str) -> tuple[Sheet, Account]:
        """The sheet that the link means, and a new account of its rows."""
        sheets = self.sheets(link.file, link.encoding)
        sheet = choose_sheet(sheets, link, table)
        name = Path(sheet.file or "").name
        return sheet, Account(f"{name}, sheet {sheet.name}" if sheets[1:] else name)

    def sheets(self, name: str, encoding: str | None = None) -> list[Sheet]:
        path = self._folder / name
        if "\0" in name:
            raise InputError("a link's file has a NUL in its name")
        if "\\" in name and not os.path.lexists(path):  # A link that was written on Windows.
            path = self._folder / name.replace("\\", "/")
        key = os.path.realpath(path), encoding
        if key not in self._read:
            self.paths.append(path)
            try:
                with reading(str(path)):
                    self._read[key] = self._load(path, encoding)
            except InputError as error:
                self._read[key] = error
        if isinstance(known := self._read[key], InputError):
            raise known
        return known

    def _load(self, path: Path, encoding: str | None) -> list[Sheet]:
        self._check(0, 0, 0)
        if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113  These never raise.
            raise InputError("is no file; a link names one workbook or CSV file")
        content = limits.read_bytes(path)
        self._check(len(content), 0, 0)
        if is_workbook(content):
            sheets = [replace(sheet, file=str(path)) for sheet in read_sheets(content)]
        elif content.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<", b"%PDF")):
            raise InputError("is neither a workbook nor a CSV file; open it and save it as .xlsx")
        else:  # Whatever its name: some systems call their text exports .xls.
            sheets = [csv_files.decode(content, path, encoding)]
        self._check(0, sum(len(row) for sheet in sheets for row in sheet.rows), len(sheets))
        return sheets

    def _check(self, size: int, cells: int, sheets: int) -> None:
        self._bytes, self._cells = self._bytes + size, self._cells + cells
        self._sheets += sheets
        try:
            limits.check_bytes(self._bytes)
            limits.check_cells(self._cells)
            limits.check_sheets(self._sheets)
        except InputError as error:
            raise InputError(f"together with the other linked files, it {error}") from None
