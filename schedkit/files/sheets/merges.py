"""What merged cells mean in the body of a table."""

from collections.abc import Iterator, Mapping, Sequence

from schedkit.core.moments import BadCell
from schedkit.core.schema import Shape
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.sheets.found import Remarks

_SUMMED = "quantity"
_ONCE_OR_EACH = "is merged over several {}, so it could count once or for each; unmerge it"


def unmerged(
    sheet: Sheet,
    body: Sequence[Line],
    columns: Mapping[int, str],
    shapes: Mapping[str, Shape],
    remarks: Remarks,
) -> Iterator[Line]:
    """Each merged cell holds for all that it covers, unless that would multiply a quantity.

    `columns` are those that are read. In a matrix, several have the name of its figure.
    """
    if not sheet.carried and not sheet.spans:
        yield from body
        return
    names = [
        index for index, name in columns.items() if name in shapes and shapes[name].column.source
    ]
    above: Line | None = None
    for line in body:
        cells, carried = dict(line.cells), sheet.carried.get(line.number, set())
        for first, last in sheet.spans.get(line.number, {}).items():
            covered = [index for index in columns if first <= index <= last]
            if first in cells and covered and len(line.cells) > 1:
                value = _across(cells.pop(first), covered, columns)
                cells |= dict.fromkeys(
                    covered[:1] if isinstance(value, BadCell) else covered, value
                )
                carried = carried | set(covered) if first in carried else carried
        read = cells.keys() & columns.keys()
        if read and read <= carried:  # One row of the table, on several of the sheet.
            continue
        for index in (index for index in carried & read if columns[index] == _SUMMED):
            if above and all(cells.get(at) == above.cells.get(at) for at in names):
                cells[index] = BadCell(_ONCE_OR_EACH.format("rows"))
            else:
                message = "is merged with the cell above, and counts in full for each row"
                remarks.doubts.append(sheet.fault(message, line.number, index))
        yield (above := Line(line.number, cells))


def _across(value: object, covered: Sequence[int], columns: Mapping[int, str]) -> object:
    names = list(dict.fromkeys(columns[index] for index in covered))
    if len(names) > 1:
        return BadCell(f"is merged across {' and '.join(names)}; unmerge it")
    is_summed = len(covered) > 1 and names == [_SUMMED]
    return BadCell(_ONCE_OR_EACH.format("columns")) if is_summed else value
