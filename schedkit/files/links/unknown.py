"""`unknown = "skip"`: linked rows that name what the instance lacks are left out, and listed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pydantic import BaseModel

from schedkit.core.errors import Fault, some_of
from schedkit.core.schema import shapes_of, tables_of
from schedkit.core.tables import name_tables, uses_of
from schedkit.files.sheets.draft import Draft

# How a fault says that a name leads nowhere.
_LACKING = re.compile(r"""('[^']*'|"[^"]*") (?:is not in|is neither|has no) """)
_MOST_LISTED = 20


class UnknownNames:
    def __init__(self, model: type[BaseModel], draft: Draft) -> None:
        self._model, self._draft, self._tables = model, draft, tables_of(model)
        self._left_out: dict[tuple[str, str], list[str]] = {}
        """By table and column, the names as they are shown."""

    def drop_unused(self) -> None:
        """Those that would pass for new names, since no table of names rules them out."""
        data = self._draft.data
        for target in name_tables(self._model):
            if data.get(target) is None:
                for table in self._tables:
                    self._drop(table, dict(self._strays(table, target)))
        for target in name_tables(self._model):
            self._drop(target, dict(self._unused_in(target)))

    def drop_refused(self, faults: Sequence[Fault]) -> list[Fault] | None:
        """The rows of those faults. If there are none to drop, the faults with advice."""
        refused: dict[str, dict[int, tuple[str, str]]] = {}
        for fault in faults:
            if (name := self._lacking(fault)) and self._skips(fault.table or "", fault.row or 0):
                own = refused.setdefault(fault.table or "", {})
                own.setdefault(fault.row or 0, (fault.column or "", name))
        for table, rows in refused.items():
            self._drop(table, rows)
        return None if refused else list(map(self._advised, faults))

    def listed(self) -> Iterator[Fault]:
        for (table, column), names in self._left_out.items():
            rows = "1 row is" if len(names) == 1 else f"{len(names):,} rows are"
            message = f"{rows} left out as unknown: {some_of(names, _MOST_LISTED)}"
            yield Fault(message, table, None, column)

    def _advised(self, fault: Fault) -> Fault:
        found = self._draft.found.get(fault.table)
        if not (found and self._lacking(fault) and found.part_of(fault.row or 0).account):
            return fault
        stop = "" if fault.message.endswith(("?", ".")) else "."
        advice = 'With unknown = "skip", the link leaves such rows out'
        return replace(fault, message=f"{fault.message}{stop} {advice}")

    def _strays(self, table: str, target: str) -> Iterator[tuple[int, tuple[str, str]]]:
        """A name is known from the tables that every instance has, and from what they draw on."""
        row_type, fields = self._tables[table], self._model.model_fields
        if not (rows := self._skipping(table)):
            return
        main = (t for t, _, _ in uses_of(self._model, self._draft.data, target) if t != table)
        if not any(fields[other].is_required() for other in main):
            return
        for column, shape in shapes_of(row_type).items():
            is_about = column in row_type.lapses_with
            if shape.column.source == target and (is_about or fields[table].is_required()):
                known = self._used(target, None if is_about else table)
                for number, row in rows.items():
                    if isinstance(name := row.get(column), str) and name not in known:
                        yield number, (column, repr(name))

    def _unused_in(self, table: str) -> Iterator[tuple[int, tuple[str, str]]]:
        """In a table of names, such as a stock list of all that the firm has."""
        row_type, rows = self._tables[table], self._skipping(table)
        used, key = self._used(table, None) if rows else set(), row_type.key[0]
        for number, row in rows.items():
            if isinstance(row.get(key), str) and used.isdisjoint(row_type.known_as(row, False)):
                yield number, (key, repr(row[key]))

    def _used(self, target: str, without: str | None) -> set[str]:
        return {
            name
            for table, row, column in uses_of(self._model, self._draft.data, target)
            if table != without and column not in self._tables[table].lapses_with
            if isinstance(row, dict) and isinstance(name := row.get(column), str)
        }

    def _lacking(self, fault: Fault) -> str | None:
        row_type = self._tables.get(fault.table or "")
        shape = shapes_of(row_type).get(fault.column or "") if row_type and fault.row else None
        match = _LACKING.match(fault.message) if shape and shape.column.source else None
        return match[1] if match else None

    def _skips(self, table: str, number: int) -> bool:
        found = self._draft.found.get(table)
        return found is not None and found.part_of(number).skips_unknown

    def _skipping(self, table: str) -> dict[int, dict[str, object]]:
        """The rows of its links that skip, by their numbers."""
        found, rows = self._draft.found.get(table), self._draft.data.get(table, [])
        parts = [part for part in found.parts if part.skips_unknown] if found else []
        return {at + 1: rows[at] for part in parts for at in range(len(rows))[part.rows]}

    def _drop(self, table: str, rows: Mapping[int, tuple[str, str]]) -> None:
        for column, name in rows.values():
            self._left_out.setdefault((table, column), []).append(name)
        self._draft.leave_out(table, {n: f"unknown {column}" for n, (column, _) in rows.items()})
