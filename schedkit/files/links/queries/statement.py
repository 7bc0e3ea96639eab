"""The words of a query, and whether it is one that only reads its sources."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import duckdb

from schedkit.files.links.queries.messages import Refusal

_OPENINGS = ("select", "with", "from", "pivot", "unpivot", "values", "(")
_BEFORE_TABLES = ("from", "join", "pivot", "unpivot")
_BEFORE_COLUMNS = ("select", "where", "by", "using", "values")
_HARMLESS = {"range", "generate_series", "unnest", "repeat", "json_each", "json_tree"}
_SETTINGS = {"current_setting", "getenv", "getvariable"}
_INTERNAL = re.compile(r"(pg|duckdb|pragma|sqlite)_\w+|information_schema|show")
_OUTSIDE = "a query sees its sources and nothing else, so it cannot use {}"


class Word(NamedTuple):
    text: str
    """In small letters, and without its quotes."""
    position: int
    """In bytes."""
    is_sign: bool


class Statement:
    def __init__(self, sql: str) -> None:
        self._bytes = sql.encode(errors="replace")
        self._words = list(self._split())
        while self._words and self._words[-1][::2] == (";", True):
            self._bytes = self._bytes[: self._words.pop().position]
        self.sql = self._bytes.decode()

    def line_at(self, position: int) -> int:
        return self._bytes.count(b"\n", 0, max(position, 0)) + 1

    def tables(self, known: Collection[str]) -> list[str]:
        """Those that stand where a table does. A column may have the same name."""
        named, in_from = [], [False]  # For each open bracket.
        for before, word in pairwise(self._words):
            if before.is_sign and before.text in ("(", ")"):
                in_from = [*in_from, in_from[-1]] if before.text == "(" else in_from[:-1] or [False]
            elif before.text in (*_BEFORE_TABLES, *_BEFORE_COLUMNS):
                in_from[-1] = before.text in _BEFORE_TABLES
            if before.text in (*_BEFORE_TABLES, ",", "(") and in_from[-1]:
                named.append(word.text)
        return [name for name in dict.fromkeys(named) if name in known]

    def refusal(self, table_functions: set[str], names: Collection[str]) -> Refusal | None:
        """`names` are those of the sources and their columns."""
        if not self._words or self._words[0].text not in _OPENINGS:
            return Refusal("a query must be one SELECT, PIVOT or UNPIVOT")
        barred = (table_functions - _HARMLESS) | _SETTINGS
        for word, following in zip(self._words, [*self._words[1:], None], strict=True):
            if word.is_sign and ";" in word.text:
                cause = "a query must be one statement, but a second follows"
            elif word.text in barred and following is not None and following.text == "(":
                cause = _OUTSIDE.format(f"{word.text}()")
            elif _INTERNAL.fullmatch(word.text) and word.text not in names:
                cause = _OUTSIDE.format(word.text)
            else:
                continue
            return Refusal(cause, self.line_at(word.position))
        return None

    def _split(self) -> Iterator[Word]:
        tokens = duckdb.tokenize(self._bytes.decode())
        ends = [*(position for position, _ in tokens[1:]), len(self._bytes)]
        for (position, kind), end in zip(tokens, ends, strict=False):
            text = self._bytes[position:end].decode(errors="replace").strip().strip("\"'")
            if kind != duckdb.token_type.comment:
                yield Word(text.lower(), position, kind == duckdb.token_type.operator)
