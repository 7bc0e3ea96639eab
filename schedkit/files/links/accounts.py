"""What the accounts of an instance's links tell, once it is read."""

from collections.abc import Iterator

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.schema import tables_of
from schedkit.files.links.lapsed import LAPSED
from schedkit.files.links.selection import NONE_KEPT
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.draft import Draft


def accounts(model: type[BaseModel], draft: Draft) -> Iterator[str]:
    """One line for each link."""
    told: set[Account] = set()
    for table in tables_of(model):
        for part in draft.found[table].parts if table in draft.found else ():
            if part.account:
                yield f"{table}: {part.account.line(told)}"


def emptied_tables(draft: Draft) -> Iterator[Fault]:
    told = {doubt.table for doubt in draft.remarks.doubts if doubt.message.startswith(NONE_KEPT)}
    for table, found in draft.found.items():
        read = [part.account for part in found.parts if part.account and part.account.had_rows]
        is_told = table in told or any(LAPSED in account.dropped for account in read)
        if read and table and not is_told and not draft.data[table]:
            yield Fault(f"has lost all its rows: {'; '.join(map(str, read))}", table)
