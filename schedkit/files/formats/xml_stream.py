"""XML from a workbook, element by element and in bounded memory."""

from collections.abc import Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from schedkit.core.errors import InputError
from schedkit.files.formats import limits

_CHUNK = 1 << 17
# Each is far beyond what a spreadsheet program writes.
_DEEPEST, _MOST_NAMES, _LONGEST_NAME, _LONGEST_TAG = 100, 10_000, 1000, 2_000_000
_MOST_CHILDREN, _LONGEST_ELEMENT = 200_000, 20_000_000


def elements(xml: bytes, *whole: str) -> Iterator[Element]:
    """Those named in `whole` with all that they hold, and the others with only their attributes.

    Tags have no namespace. An attribute that has one is named `namespace}name`.
    """
    stream, count = _Stream(whole), 0
    for at in range(0, len(xml) + 1, _CHUNK):
        ready = stream.feed(xml[at : at + _CHUNK], at + _CHUNK > len(xml))
        limits.check_cells(count := count + len(ready))
        yield from ready


class _Stream:
    def __init__(self, whole: tuple[str, ...]) -> None:
        self._whole, self._ready = whole, list[Element]()
        self._builder: TreeBuilder | None = None
        self._fed = self._depth = self._began_at = self._began_depth = self._children = 0
        self._names: dict[str, str] = {}
        self._parser = parser = expat.ParserCreate(namespace_separator="}", intern=self._names)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
        parser.StartNamespaceDeclHandler = _check_namespace

    def feed(self, chunk: bytes, is_last: bool) -> list[Element]:
        self._parser.Parse(chunk, is_last)
        self._fed += len(chunk)
        if self._fed - self._parser.CurrentByteIndex > _LONGEST_TAG and not is_last:
            raise ValueError("a tag in its XML is too long")
        if len(self._names) > _MOST_NAMES:
            raise ValueError("its XML has too many different tags")
        if self._builder and (
            self._children > _MOST_CHILDREN or self._fed - self._began_at > _LONGEST_ELEMENT
        ):
            raise ValueError("a row or a text in it is too long")
        ready, self._ready = self._ready, []
        return ready

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition("}")[2]
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ValueError("its XML is nested too deeply")
        if self._builder is None:
            if tag not in self._whole:
                self._ready.append(Element(tag, attributes))
                return
            self._builder = TreeBuilder()
            self._parser.CharacterDataHandler = self._builder.data
            self._began_at, self._began_depth, self._children = self._fed, self._depth, 0
        self._children += 1
        self._builder.start(tag, attributes)

    def _end(self, name: str) -> None:
        if self._builder is not None:
            element = self._builder.end(name.rpartition("}")[2])
            if self._depth == self._began_depth:
                self._ready.append(element)
                self._builder = self._parser.CharacterDataHandler = None
        self._depth -= 1


def _refuse_declaration(*_: object) -> NoReturn:
    raise InputError("declares XML entities or defaults, which no spreadsheet program writes")


def _check_namespace(prefix: str | None, namespace: str | None) -> None:
    """The parser copies it into the name of every tag."""
    if len(namespace or "") > _LONGEST_NAME:
        raise ValueError("a namespace in its XML is too long")
