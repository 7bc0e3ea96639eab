"""Plugins that were loaded by path, packed so that a process on any machine can load them."""

import hashlib
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from schedkit.core.errors import Fault, InputError
from schedkit.core.plugin_files import files_of
from schedkit.core.registry import registry


class Parcel(NamedTuple):
    home: str
    """The folder on the machine that started the study, from which all names count."""
    entry: str
    files: dict[str, bytes]

    def unpack(self, folder: Path) -> Path:
        """The original if it is here and unchanged, since it may read data beside it."""
        with suppress(OSError):
            if all(Path(self.home, name).read_bytes() == self.files[name] for name in self.files):
                return Path(self.home, self.entry)
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder / self.entry

    def holds(self, item: object) -> bool:
        source = getattr(sys.modules.get(type(item).__module__), "__file__", None)
        return source is not None and any(
            Path(self.home, name).resolve() == Path(source).resolve() for name in self.files
        )

    def digest(self) -> str:
        code = (content for name, content in sorted(self.files.items()) if name.endswith(".py"))
        return hashlib.sha256(b"\0".join(code)).hexdigest()


def pack() -> tuple[Parcel, ...]:
    try:
        return tuple(map(_parcel, registry().files))
    except OSError as error:
        raise InputError(Fault(f"cannot read: {error.strerror}", file=error.filename)) from None


def _parcel(source: Path) -> Parcel:
    home, files = source.parents[source.name == "__init__.py"], files_of(source)
    contents = {file.relative_to(home).as_posix(): file.read_bytes() for file in files}
    return Parcel(str(home), source.relative_to(home).as_posix(), contents)
