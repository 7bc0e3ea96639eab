"""The sheets of a result that are for reading and printing, and are never read back."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from schedkit.core.schema import Row, tables_of, used_columns
from schedkit.files.formats.cells import SHEET_NAME_LENGTH, Sheet
from schedkit.files.values.clock_columns import clock_columns
from schedkit.files.values.export import json_form

LIST_PREFIX = "list "
# Beyond this many, the lists share a sheet: a workbook of more would not be read back.
_MOST_SHEETS = 300


def printouts(model: type[BaseModel], data: Mapping[str, Any], workbook: bool) -> list[Sheet]:
    """The result's `tables`; and in a workbook, a list for each machine."""
    lists = [
        (
            table["title"],
            [table["columns"], *(list(map(_shown, r)) for r in json_form(table["rows"]))],
        )
        for table in data["tables"]
    ]
    for table, row_type in tables_of(model).items() if workbook else ():
        if row_type.listed_by:
            lists += _lists(row_type, row_type.listed_by, (data["plan"] or {}).get(table, ()))
    sheets, taken = [], set[str]()
    runnable = data["status"] in ("optimal", "feasible") or data["only_past_broken"]
    for title, rows in lists:
        heading = title if runnable else f"{title} (not feasible)"
        sheets.append(Sheet(_sheet_name(title, taken), rows, heading=heading))
    return sheets


def _lists(
    row_type: type[Row], by: str, records: Sequence[Mapping[str, Any]]
) -> Iterator[tuple[str, list[list[Any]]]]:
    clocks = clock_columns(row_type)
    groups = defaultdict(list)
    # A time that some rows lack cannot order them.
    times = [name for name in clocks if all(record.get(name) is not None for record in records)]
    for record in sorted(records, key=lambda record: [record[name] for name in times]):
        groups[record[by]].append(record)
    names = list(dict.fromkeys(record[by] for record in records))
    shared = len(names) > _MOST_SHEETS
    if shared:
        groups = defaultdict(list, {f"{by}s": [one for name in names for one in groups[name]]})
        names = list(groups)
    columns = [name for name in used_columns(row_type, records) if shared or name != by]
    dated = any(clock in record for record in records[:1] for clock in clocks.values())
    header = [name.replace("_", " ") + " (h)" * (name in clocks and not dated) for name in columns]
    for name in names:
        rows = [
            [_shown(record.get(clocks.get(c, c), record.get(c))) for c in columns]
            for record in groups[name]
        ]
        yield str(name), [header, *rows]


def _shown(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}")
    return ", ".join(map(str, value)) if isinstance(value, list) else value


def _sheet_name(title: str, taken: set[str]) -> str:
    """A name that a workbook and a file system allow, and that no other sheet has."""
    plain = LIST_PREFIX + re.sub(r"""[\[\]:*?/\\'"<>|\0-\x1f\ufffe\uffff]""", " ", title)
    name, number = plain[:SHEET_NAME_LENGTH].rstrip(" ."), 1
    while name.casefold() in taken or len(name) < len(LIST_PREFIX):
        number += 1
        name = f"{plain[: SHEET_NAME_LENGTH - 5]} {number}"
    taken.add(name.casefold())
    return name
