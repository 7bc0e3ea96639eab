"""The zip archive that holds a workbook's parts."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse

from schedkit.core.errors import InputError
from schedkit.files.formats import limits

_TAGS_PER_CELL = 6


class Archive:
    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self._cells = 0
        limits.check_sheets(len(parts) // 10)
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            most = limits.MOST_UNPACKED_BYTES // 10**6
            raise InputError(f"unpacks to more than the limit of {most} MB")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str) -> bytes:
        if name not in self:
            raise ValueError(f"its part {name} is missing")
        part = self._parts[name.lower()]
        with self._zip.open(part) as file:
            return file.read(part.file_size)  # With a size, a false one unpacks no further.

    def tree(self, name: str) -> Element:
        return fromstring(self.xml(name))

    def elements(self, name: str) -> Iterator[Element]:
        """Each as it ends. Clear those that are done with."""
        return (element for _, element in iterparse(io.BytesIO(self.xml(name))))

    def related(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its id."""
        folder, file = posixpath.split(name)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, unquote(link.attrib["Target"])))[1:],
            )
            for link in self.tree(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def xml(self, name: str) -> bytes:
        xml = self.read(name)
        if b"<!ENTITY" in (xml.replace(b"\0", b"") if b"\0" in xml[:4] else xml):
            raise InputError("declares XML entities, which no spreadsheet program writes")
        self._cells += xml.count(b"<") // _TAGS_PER_CELL
        limits.check_cells(self._cells)
        return xml


def part_of_kind(related: dict[str, tuple[str, str]], kind: str) -> str | None:
    return next((name for own, name in related.values() if own == kind), None)
