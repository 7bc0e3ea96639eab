"""The zip archive that holds a workbook's parts."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from schedkit.files.formats import limits
from schedkit.files.formats.xml_stream import elements

_TAGS_PER_CELL, _PARTS_PER_SHEET = 6, 10
_ENTRY = b"PK\1\2"


class Archive:
    def __init__(self, content: bytes) -> None:
        limits.check_sheets(content.count(_ENTRY) // _PARTS_PER_SHEET)
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self._tags = self._unpacked = 0
        limits.check_unpacked(sum(part.file_size for part in parts))

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str) -> bytes:
        if name not in self:
            raise ValueError(f"its part {name} is missing")
        part = self._parts[name.lower()]
        # zipfile unpacks the other methods without regard to the size that is asked for.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"its part {name} is packed as no spreadsheet program does")
        self._unpacked += part.file_size  # Many sheets may name one part.
        limits.check_unpacked(self._unpacked)
        with self._zip.open(part) as file:
            return file.read(part.file_size)  # With a size, a false one unpacks no further.

    def xml(self, name: str) -> bytes:
        xml = self.read(name)
        self._tags += xml.count(b"<")
        limits.check_cells(self._tags // _TAGS_PER_CELL)
        return xml

    def elements(self, name: str | None, *whole: str) -> Iterator[Element]:
        """As `xml_stream.elements`, of a part that may be missing."""
        return elements(self.xml(name), *whole) if name and name in self else iter(())

    def related(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its id."""
        folder, file = posixpath.split(name)
        related = {}
        for link in elements(self.xml(posixpath.join(folder, "_rels", f"{file}.rels"))):
            if target := link.get("Target"):
                path = posixpath.normpath(posixpath.join("/", folder, unquote(target)))
                related[link.attrib["Id"]] = link.attrib["Type"].rpartition("/")[2], path[1:]
                limits.check_sheets(len(related) // _PARTS_PER_SHEET)
        return related


def part_of_kind(related: dict[str, tuple[str, str]], kind: str) -> str | None:
    return next((name for own, name in related.values() if own == kind), None)
