"""YAML, read without its guesses: `NO`, `off`, `007` and `1:30` stay as they were typed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.plugin import FileFormat
from schedkit.files.formats import limits
from schedkit.files.formats.documents import as_document
from schedkit.files.formats.encoding import decode_text

_WORDS = {"true": True, "false": False, **dict.fromkeys(("", "~", "null", "Null", "NULL"))}
_WIDTH = 1_000_000


class Yaml(FileFormat):
    suffixes = (".yaml", ".yml")

    def decode(self, content: bytes) -> dict[str, Any]:
        import yaml

        text = re.sub(":\xa0", ": ", decode_text(content))
        try:
            events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            documents = [found for found in _Builder(events).documents() if found is not None]
        except yaml.MarkedYAMLError as error:
            number = error.problem_mark.line if error.problem_mark else 0
            line = "".join(text.splitlines()[number : number + 1])
            cause = "indent with spaces, not tabs" if re.match(r" *\t", line) else error.problem
            raise InputError(f"is not valid YAML at line {number + 1}: {cause}") from None
        except yaml.YAMLError as error:
            raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}") from None
        if len(documents) > 1:
            raise InputError("holds several YAML documents; keep one")
        return as_document(documents[0] if documents else None)

    def encode(self, data: Mapping[str, Any]) -> bytes:
        import yaml

        class Dumper(yaml.SafeDumper):
            def ignore_aliases(self, data: Any) -> bool:
                return True

            def represent_str(self, data: str) -> Any:
                style = None if data.isprintable() else '"'
                return self.represent_scalar("tag:yaml.org,2002:str", data, style)

        Dumper.add_representer(str, Dumper.represent_str)
        text = yaml.dump(
            dict(data),
            Dumper=Dumper,
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
            width=_WIDTH,
        )
        return text.encode()


class _Builder:
    """Builds values from the parser's events, counting each alias at its full size."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._cells = 0

    def documents(self) -> Iterator[Any]:
        for event in self._events:
            if type(event).__name__ == "DocumentStartEvent":
                yield self._value(next(self._events), 0)

    def _value(self, event: Any, depth: int) -> Any:
        kind, before = type(event).__name__, self._cells
        if depth > limits.DEEPEST:
            raise limits.too_deep()
        value: Any
        if kind == "AliasEvent":
            if event.anchor not in self._anchors:
                raise InputError(f"{_line(event)}: *{event.anchor} refers to nothing before it")
            value, size = self._anchors[event.anchor]
            self._count(size)
            return value
        if event.tag and not re.fullmatch(
            r"!|tag:yaml.org,2002:(str|int|float|map|seq)", event.tag
        ):
            raise InputError(f"{_line(event)}: the tag {event.tag!r} is not read")
        if kind == "ScalarEvent":
            value = event.value if event.style or event.tag else _plain(event.value)
        elif kind == "SequenceStartEvent":
            value = [self._value(item, depth + 1) for item in self._until("SequenceEndEvent")]
        else:
            value = self._mapping(depth + 1)
        self._count(1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._cells - before
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for event in self._until("MappingEndEvent"):
            if type(event).__name__ != "ScalarEvent":
                raise InputError(f"{_line(event)}: a key must be a plain name")
            key, value = event.value, self._value(next(self._events), depth)
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            elif key in own:
                raise InputError(f"{_line(event)}: {key!r} is given twice")
            elif value is None and key[:1].isdigit():
                raise InputError(
                    f"{_line(event)}: a comma splits a number before {key!r}; quote it"
                )
            else:
                own[key] = value
        return merged | own

    def _until(self, end: str) -> Iterator[Any]:
        while type(event := next(self._events)).__name__ != end:
            yield event

    def _count(self, cells: int) -> None:
        self._cells += cells
        limits.check_cells(self._cells)


def _plain(text: str) -> Any:
    """A number only if nothing of its spelling is lost; the column's type decides the rest."""
    if text in _WORDS:
        return _WORDS[text]
    if text[-1].isdigit():
        with suppress(ValueError):
            number = float(text) if "." in text else int(text)
            if text.replace(".0e", "e") == repr(number):
                return number
    return text


def _line(event: Any) -> str:
    return f"line {event.start_mark.line + 1}"
