"""Settings and rows on their way from a file to a validated model."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, TypeVar

from pydantic import BaseModel

from schedkit.core.errors import Fault, InputError, condensed
from schedkit.core.schema import tables_of
from schedkit.core.tables import name_tables
from schedkit.core.validation import validate
from schedkit.files.formats.messages import warn
from schedkit.files.sheets.found import Found, Remarks
from schedkit.files.values.habits import Part
from schedkit.files.values.lookalikes import refuse_lookalikes
from schedkit.files.values.tidy import tidy

Model = TypeVar("Model", bound=BaseModel)


@dataclass
class Draft:
    data: dict[str, Any]
    found: dict[str | None, Found] = field(default_factory=dict)
    """If it came from sheets: where each table stood, and under None the settings."""
    remarks: Remarks = field(default_factory=Remarks)
    _numbers: dict[str | None, list[int]] = field(default_factory=dict)
    """For a typed table that has lost rows: the numbers that the others were given under."""

    def tidy(self, model: type[BaseModel]) -> None:
        parts = {
            table: [part.habits._replace(rows=part.rows) for part in found.parts]
            or [Part(decimal_point=found.sheet.decimal_point)]
            for table, found in self.found.items()
        }
        self.data, doubts, notes = tidy(model, self.data, parts)
        self.remarks.notes += notes
        self.doubt(doubts)

    def leave_out(self, table: str, reasons: Mapping[int, str]) -> None:
        """Those rows, counted from 1. Faults in the others still name their own places."""
        if not reasons:
            return
        rows = self.data[table]
        kept = [number for number in range(1, len(rows) + 1) if number not in reasons]
        self.data[table] = [rows[number - 1] for number in kept]
        if found := self.found.get(table):
            found.keep(kept, reasons)
        else:
            self._numbers[table] = kept

    def doubt(self, doubts: Iterable[Fault]) -> None:
        self.remarks.doubts += map(self.locate, doubts)

    def refuse_lookalikes(self, model: type[BaseModel], origin: object) -> None:
        """In what came from sheets, once it is tidied."""
        self.doubt(refuse_lookalikes(model, self.data, list(self.found), origin))

    def build(
        self,
        model: type[Model],
        origin: datetime | None = None,
        more: Iterable[Fault] = (),
        mend: Callable[[Sequence[Fault]], Sequence[Fault] | None] = list,
    ) -> Model:
        """Warn of all that is unused, then give the model or raise all faults and `more`.

        `mend` gives the faults to report, or None if it has changed the data for another try.
        """
        built = None
        found: Sequence[Fault] | None = None
        while found is None:
            ignored: list[Fault] = []
            try:
                built, found = validate(model, self.data, ignored, origin), ()
            except InputError as error:
                found = mend(error.faults)
        faults = [*self._without_implied(model, found), *more]
        for doubt in condensed(dict.fromkeys([*self.remarks.doubts, *map(self.locate, ignored)])):
            warn(doubt)
        if built is None or faults or self.remarks.faults:
            located = [self.locate(self._explained(model, fault, ignored)) for fault in faults]
            raise InputError(*dict.fromkeys([*self.remarks.faults, *located]))
        return built

    def locate(self, fault: Fault) -> Fault:
        if fault.row and (numbers := self._numbers.get(fault.table)):
            message = re.sub(
                r"(?<=^duplicate of row )\d+", lambda n: str(numbers[int(n[0]) - 1]), fault.message
            )
            return replace(fault, message=message, row=numbers[fault.row - 1])
        found = self.found.get(fault.table)
        return found.locate(fault) if found else fault

    def _without_implied(self, model: type[BaseModel], faults: Sequence[Fault]) -> list[Fault]:
        """A table of names is not missed while a table that it would follow from is."""
        implied = [table for table in name_tables(model) if table not in self.data]
        needed = (t for t in tables_of(model) if model.model_fields[t].is_required())
        if all(table in implied or isinstance(self.data.get(table), list) for table in needed):
            return list(faults)
        return [fault for fault in faults if fault.table not in implied]

    def _explained(self, model: type[BaseModel], fault: Fault, ignored: list[Fault]) -> Fault:
        if not fault.message.startswith("is missing"):
            return fault
        whole_table = fault.table in tables_of(model) and not fault.column
        if whole_table and None in self.found:
            return Fault(f"is missing: no sheet or CSV file is named {fault.table!r}", fault.table)
        unused = [repr(other.column) for other in ignored if other.table == fault.table]
        if unused and not fault.row:
            message = f"{fault.message}; the names not recognised are {', '.join(unused[:10])}"
            return Fault(message, fault.table, None, fault.column)
        return fault
