"""The process that holds the sources in DuckDB and answers queries."""

import json
import os
import pickle
import re
import threading
from queue import SimpleQueue
from typing import IO, Any

import duckdb

from schedkit.files.links.queries.messages import Answer, Load, Refusal, Run, sql_name
from schedkit.files.links.queries.statement import Statement
from schedkit.system.processes import private_pipes, receive, send

_CONFIGURATION: dict[str, Any] = {
    "threads": 1,  # With more, the order of rows and of sums varies.
    "enable_external_access": False,
    "temp_directory": "",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
_SET_UP = (
    "SET errors_as_json = true; SET enable_progress_bar = false; SET lock_configuration = true"
)
_TABLE_FUNCTIONS = "SELECT function_name FROM duckdb_functions() WHERE function_type LIKE 'table%'"
_KEEPING = 'CREATE TEMP TABLE "new source" AS FROM ('
_UNKNOWN = re.compile(r'column (?:named )?"(.*?)"|with name (.*?) does not', re.I)
_ROWS_AT_ONCE = 20_000


def serve() -> None:
    received, sent = private_pipes()
    requests: SimpleQueue[Load | Run] = SimpleQueue()
    threading.Thread(target=_listen, args=(received, requests), daemon=True).start()
    database, failure = Database(), None
    while True:
        request = requests.get()
        if isinstance(request, Run):
            send(sent, pickle.dumps(failure or database.run(request)))
            continue
        try:
            database.load(request)
        except duckdb.Error as error:  # Nobody waits for a load, so the next query tells.
            failure = Refusal(f"the source {request.name} cannot be loaded: {str(error)[:200]}")


def _listen(received: IO[bytes], requests: SimpleQueue[Load | Run]) -> None:
    try:
        while True:
            requests.put(pickle.loads(receive(received)))
    finally:
        os._exit(0)  # The parent is gone.


class Database:
    def __init__(self) -> None:
        self._connection = duckdb.connect(config=_CONFIGURATION)
        self._execute = self._connection.execute
        self._table_functions = {name for (name,) in self._execute(_TABLE_FUNCTIONS).fetchall()}
        self._execute(_SET_UP)
        self._sources: set[str] = set()
        self._names: set[str] = set()

    def load(self, source: Load) -> None:
        pieces = [f"unnest(string_split(?, ?)) AS c{n}" for n in range(len(source.columns))]
        typed = [
            f"CAST(NULLIF(c{n}, '') AS {column.sql_type}) AS {sql_name(column.name)}"
            for n, column in enumerate(source.columns)
        ]
        self._execute(
            f"CREATE TABLE {sql_name(source.name)} AS SELECT {', '.join(typed)} "
            f"FROM (SELECT {', '.join(pieces)}) LIMIT {source.size}",
            [part for column in source.columns for part in (column.text, column.separator)],
        )
        self._note(source.name, [column.name for column in source.columns])

    def run(self, request: Run) -> Answer | Refusal:
        statement, shift = Statement(request.sql), 0
        if refusal := statement.refusal(self._table_functions, self._names):
            return refusal
        # A WITH may hold a DELETE.
        self._execute("BEGIN TRANSACTION READ ONLY")
        try:
            self._connection.extract_statements(statement.sql)
            if request.keep_as is None:
                columns, rows = self._fetch(statement.sql, request.most_cells)
                answer = Answer(columns, rows, len(rows), statement.tables(self._sources))
            else:
                shift = len(_KEEPING)
                answer = self._keep(statement, request.keep_as, request.most_cells)
        except duckdb.Error as error:
            return _refusal(error, statement, shift)
        except (ValueError, OverflowError) as error:  # A value that Python has no type for.
            return Refusal(f"the query gives a value that cannot be read: {error}")
        finally:
            self._execute("ROLLBACK")
        return answer

    def _fetch(self, sql: str, most_cells: int) -> tuple[list[str], list[tuple[Any, ...]]]:
        """Stops soon after the limit."""
        columns, rows = self._columns(sql), list[tuple[Any, ...]]()
        while len(rows) * len(columns) <= most_cells:
            if not (more := self._connection.fetchmany(_ROWS_AT_ONCE)):
                break
            rows += more
        return columns, rows

    def _keep(self, statement: Statement, name: str, most_cells: int) -> Answer:
        self._execute(f"{_KEEPING}{statement.sql}\n) LIMIT {most_cells + 1}")
        # Only the sources proper are safe from later queries.
        self._execute(
            f'COMMIT; CREATE TABLE {sql_name(name)} AS FROM "new source"; DROP TABLE "new source"; '
            "BEGIN TRANSACTION READ ONLY"
        )
        ((size,),) = self._execute(f"SELECT count(*) FROM {sql_name(name)}").fetchall()
        columns = self._columns(f"FROM {sql_name(name)} LIMIT 0")
        answer = Answer(columns, [], size, statement.tables(self._sources))
        self._note(name, columns)
        return answer

    def _columns(self, sql: str) -> list[str]:
        return [column[0] for column in self._execute(sql).description]

    def _note(self, source: str, columns: list[str]) -> None:
        self._sources.add(source.lower())
        self._names.update(name.lower() for name in (source, *columns))


def _refusal(error: duckdb.Error, statement: Statement, shift: int) -> Refusal:
    try:
        details = json.loads(str(error)[str(error).index("{") :])
    except ValueError:
        details = {"exception_message": str(error)}
    message = details["exception_message"].partition("\n")[0].partition(" You might need")[0]
    line = statement.line_at(int(details["position"]) - shift) if "position" in details else None
    if isinstance(error, duckdb.PermissionException | duckdb.TransactionException):
        return Refusal("a query only reads its sources, and sees no files", line)
    missing = _UNKNOWN.search(message) if "not " in message else None
    unknown = next(filter(None, missing.groups()), None) if missing else None
    is_about_types = isinstance(error, duckdb.ConversionException) or "VARCHAR" in message
    return Refusal(message.rstrip(".!")[:300], line, unknown, is_about_types)
