"""What a link or a query says of its cells: which are empty, their dates, defaults and units."""

from datetime import date
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import BadCell
from schedkit.core.schema import is_positive, shapes_of
from schedkit.files.formats.cells import is_blank
from schedkit.files.links.date_formats import read_formatted
from schedkit.files.links.headers import cell_text
from schedkit.files.links.link import Reading
from schedkit.files.links.selection import Values
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.found import Found, Remarks, with_unit
from schedkit.files.values.units import Marked, Misfit, conversion


class Cells:
    def __init__(
        self, reading: Reading, row_type: type[BaseModel], table: str, remarks: Remarks
    ) -> None:
        self._reading, self._row_type = reading, row_type
        self._table, self._remarks = table, remarks
        self.units = dict(reading.units)
        """By our column, the unit of all its cells. The export's own marks may be added."""
        self.units_by_row: dict[str, tuple[str, list[Any]]] = {}
        """By our column, a header and the unit under it for each row."""

    def finish(self, found: Found, account: Account, origin: date | None) -> None:
        rows, reading = found.rows, self._reading
        given = list(dict.fromkeys([*found.header, *(rows[0] if rows else ())]))
        given = [name for name in given if name in shapes_of(self._row_type)]
        if account.made is None:
            account.note("empty", {name: sum(name not in row for row in rows) for name in given})
        account.note("read as empty", {name: self._clear(rows, name) for name in given})
        for name, pattern in reading.formats.items():
            known: dict[object, object] = {}
            for row in (row for row in rows if name in row):
                if (cell := row[name]) not in known:
                    known[cell] = read_formatted(cell, pattern, origin)
                row[name] = known[cell]
        for name, (header, units) in self.units_by_row.items():
            for row, unit in zip(rows, units, strict=True):
                if name in row:
                    row[name] = _in_unit(row[name], unit, header)
        for name, value in reading.values.items():
            for row in rows:
                row.setdefault(name, value)
        for name, unit in self.units.items():
            if unit and name not in self.units_by_row:
                self._mark(rows, name, unit)

    def _clear(self, rows: list[dict[str, Any]], name: str) -> int:
        """Takes out the cells that stand for no value, and counts them."""
        nothing = Values([*self._reading.empty_in(name), *[0] * self._zero_means_none(name)])
        cells = {_bare(row.get(name)) for row in rows} - {None} if nothing else set()
        if not (cleared := {cell for cell in cells if cell in nothing}):
            return 0
        own = [row for row in rows if _bare(row.get(name)) in cleared]
        for row in own:
            del row[name]
        return len(own)

    def _zero_means_none(self, name: str) -> bool:
        """As in an ERP, where the column may be left out but cannot be 0: a lot size."""
        field = self._row_type.model_fields[name]
        return field.default is None and is_positive(field)

    def _mark(self, rows: list[dict[str, Any]], name: str, unit: str) -> None:
        stated = name in self._reading.units
        try:
            doubt = conversion(unit, shapes_of(self._row_type)[name].column.unit, stated).doubt
        except Misfit as error:
            raise InputError(Fault(f"the link's units: {name} {error}", self._table)) from None
        if doubt and stated:
            self._remarks.doubts.append(Fault(doubt, self._table, None, name))
        for row in (row for row in rows if name in row):
            row[name] = with_unit(_bare(row[name]), unit, stated)


def _bare(cell: Any) -> Any:
    return cell.value if type(cell) is Marked else cell


def _in_unit(cell: Any, unit: object, header: str) -> object:
    if is_blank(unit) or isinstance(unit, BadCell):
        return BadCell(f"has no unit under {header!r}")
    return with_unit(cell, cell_text(unit), stated=True)
