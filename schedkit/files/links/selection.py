"""Which rows of an export count. Each one that does not is entered in the account."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from schedkit.core.errors import Fault, did_you_mean
from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Line, Sheet, is_blank
from schedkit.files.links.headers import Header, cell_text
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.listing import SPLIT, check_strays
from schedkit.files.values.numbers import readings

NONE_KEPT = "no row is kept"
_RULE_SIGNS = "-=_* \t"
_MOST_VALUES_SHOWN = 10


class Values:
    """Those that a link lists. A cell is one of them in any case, and a 0 in any notation."""

    def __init__(self, listed: Iterable[object]) -> None:
        self._texts = set(map(_compared, listed))

    def __bool__(self) -> bool:
        return bool(self._texts)

    def __contains__(self, cell: object) -> bool:
        if isinstance(cell, BadCell):
            return cell.message.rpartition(" ")[2].casefold() in self._texts
        text = _compared(cell)
        could_be_zero = "0" in self._texts and not text.isdigit()  # 000 is a code.
        return text in self._texts or (could_be_zero and 0 in readings(text).values())


class Selection:
    def __init__(
        self, sheet: Sheet, header: Header, account: Account, table: str, remarks: Remarks
    ) -> None:
        self._sheet, self._header, self._table, self._remarks = sheet, header, table, remarks
        self._account = account
        self.filtered: list[Line] = []
        """The rows that `where` and `skip` left out."""

    def body(self, only: Sequence[int] | None = None) -> list[Line]:
        """Without what an export repeats on each page: its titles, its header and ruled lines."""
        sheet, top = self._sheet, self._header.line.number
        self._refuse_split_rows()
        lines = [one for one in sheet.lines(None if sheet.spans else only) if one.number > top]
        self._account.total = len(lines)
        if len(lines) < len(sheet.rows) - top:
            others = set(range(top, len(sheet.rows))) - {line.number - 1 for line in lines}
            elsewhere = sum(not all(map(is_blank, sheet.rows[at])) for at in others)
            self._account.total += elsewhere
            self._account.leave_out("empty in the linked columns", elsewhere)
        above = [] if len(self._header.line.cells) == 1 else sheet.rows[:top]
        body = [one for one in lines if sheet.rows[one.number - 1] not in above]
        self._account.leave_out("repeated headers", len(lines) - len(body))
        lines = [line for line in body if not _is_ruled(line)]
        self._account.leave_out("ruled lines", len(body) - len(lines))
        return lines

    def fill_down(self, body: Sequence[Line], headers: Iterable[str]) -> None:
        filled = Counter[str]()
        for name in headers:
            index, last = self._header.at[name], None
            for line in body:
                if index in line.cells:
                    last = line.cells[index]
                elif last is not None:
                    line.cells[index] = last
                    filled[name] += 1
        self._account.note("filled down", filled)

    def kept(
        self,
        body: list[Line],
        where: Mapping[str, Sequence[object]],
        skip: Mapping[str, Sequence[object]],
    ) -> list[Line]:
        for name, values in where.items():
            body = self._filter(body, name, values, keeps=True)
        for name, values in skip.items():
            body = self._filter(body, name, values, keeps=False)
        return body

    def warn_of_hidden(self, lines: Iterable[Line]) -> None:
        sheet = self._sheet
        if hidden := sheet.hidden_rows and [x for x in lines if x.number in sheet.hidden_rows]:
            message = "is hidden, but counts all the same; if it should not, delete or skip it"
            self._remarks.doubts += (
                sheet.locate(Fault(message, self._table), line.number, None) for line in hidden
            )

    def _filter(
        self, body: list[Line], name: str, values: Sequence[object], keeps: bool
    ) -> list[Line]:
        index, listed = self._header.at[name], Values(values)
        cells = {line.cells.get(index) for line in body}
        staying = {cell for cell in cells if (cell in listed) == keeps}
        if unsound := {cell for cell in cells if isinstance(cell, BadCell) and cell not in listed}:
            for line in (line for line in body if line.cells.get(index) in unsound):
                fault = Fault(line.cells[index].message, self._table, header=name)
                self._remarks.faults.append(self._sheet.locate(fault, line.number, index))
        if keeps and body and not staying:
            self._warn_of_no_match(name, values, cells)
        gone = [line for line in body if line.cells.get(index) not in staying]
        for cell, count in Counter(line.cells.get(index) for line in gone).items():
            shown = "an error" if isinstance(cell, BadCell) else cell_text(cell)[:40]
            self._account.leave_out(f"{name} empty" if cell is None else f"{name} = {shown}", count)
        self.filtered += gone
        return [line for line in body if line.cells.get(index) in staying]

    def _warn_of_no_match(self, name: str, values: Sequence[object], cells: set[object]) -> None:
        seen = sorted(cell_text(cell) for cell in cells if cell is not None)
        hint = did_you_mean(cell_text(values[0]) if values else "", seen[_MOST_VALUES_SHOWN:1000])
        shown = ", ".join(map(repr, seen[:_MOST_VALUES_SHOWN]))
        message = f"{NONE_KEPT}, as it holds only {shown}{hint}"
        self._remarks.doubts.append(Fault(message, self._table, header=name, file=self._sheet.file))

    def _refuse_split_rows(self) -> None:
        sheet, top = self._sheet, self._header.line.number
        if sheet.typed and max(map(len, sheet.rows[top - 1 :])) > len(sheet.rows[top - 1]):
            remarks = Remarks()
            body = [line for line in sheet.lines() if line.number > top]
            check_strays(sheet, self._header.line, body, remarks)
            self._remarks.faults += (fault for fault in remarks.faults if fault.message == SPLIT)


def _compared(value: object) -> str:
    return "" if value is None else cell_text(value).casefold()


def _is_ruled(line: Line) -> bool:
    first = next(iter(line.cells.values()))
    if type(first) is not str or len(first) < 3 or first[0] not in _RULE_SIGNS:
        return False
    return all(type(cell) is str and not cell.strip(_RULE_SIGNS) for cell in line.cells.values())
