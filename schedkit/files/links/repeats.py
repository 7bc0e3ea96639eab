"""Linked rows that repeat an earlier one, in a table with a key."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import Row, tables_of
from schedkit.files.formats.cells import is_blank
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Found, Spot
from schedkit.files.sheets.totals import QUANTITIES


def count_once(model: type[BaseModel], draft: Draft) -> None:
    """In the tidied draft: rows that agree are one. Two links may each give some of its columns."""
    for table, found in draft.found.items():
        if table is not None and found.parts and tables_of(model)[table].key:
            rows, reasons = draft.data[table], {}
            for number, earlier, is_own in _repeats(tables_of(model)[table], rows, found):
                reasons[number + 1] = "repeated" if is_own else ""
                if is_own and (doubt := _lost_quantity(table, rows, found, number, earlier)):
                    draft.doubt([doubt])
            joined = Counter(found.part_of(n).account for n, why in reasons.items() if not why)
            for account in filter(None, joined):
                account.notes.append(f"{joined[account]:,} joined to rows of an earlier link")
            draft.leave_out(table, reasons)


def _repeats(row_type: type[Row], rows: list[Any], found: Found) -> Iterator[tuple[int, int, bool]]:
    """Each with the row that it repeats, and whether one link gave both."""
    first: dict[tuple[object, ...], int] = {}
    for part in found.parts:
        for number in range(len(rows))[part.rows]:
            row = rows[number]
            if not isinstance(row, dict) or any(isinstance(v, BadCell) for v in row.values()):
                continue
            key = tuple(map(repr, map(row.get, row_type.key)))
            earlier = first.setdefault(key, number)
            if any(rows[earlier].get(n, row[n]) != row[n] for n in row_type.varies_in if n in row):
                earlier = first.setdefault((*key, *map(row.get, row_type.varies_in)), number)
            other = rows[earlier]
            if earlier < part.rows.start and all(other.get(n, v) == v for n, v in row.items()):
                other |= row
                found.spots[earlier] = {**found.spots[number], **found.spots[earlier]}
                yield number, earlier, False
            elif earlier != number and row == other:
                yield number, earlier, True


def _lost_quantity(
    table: str, rows: list[Any], found: Found, number: int, earlier: int
) -> Fault | None:
    """Two lines of an order, or the stock of two warehouses, may well be equal."""
    column = next((name for name in QUANTITIES if rows[number].get(name)), None)
    if column is None or _unlinked(found.spots[number]) == _unlinked(found.spots[earlier]):
        return None
    message = (
        f"repeats row {earlier + 1} in every linked column but not elsewhere, and counts once; "
        "if both count, give a list of headers for the name, or sum them in a query"
    )
    return Fault(message, table, number + 1, column)


def _unlinked(spots: Mapping[str, Spot]) -> dict[int, Any]:
    """The other cells of the export's row."""
    linked, first = {spot.column for spot in spots.values()}, next(iter(spots.values()))
    cells = enumerate(first.sheet.rows[first.row - 1])
    return {index: cell for index, cell in cells if index not in linked and not is_blank(cell)}
