"""Plugins that were loaded by path, packed so that a process on any machine can load them."""

import hashlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from schedkit.core.errors import Fault, InputError
from schedkit.core.registry import registry


class Parcel(NamedTuple):
    path: str
    """The file or the package's folder, on the machine that started the study."""
    files: tuple[tuple[str, bytes], ...]
    """Names count from the folder that holds `path`."""

    def unpack(self, folder: Path) -> Path:
        """The original if it is here and unchanged, since it may read files beside it."""
        original = Path(self.path)
        try:
            if original.exists() and _contents(original) == self.files:
                return original
        except OSError:
            pass
        for name, content in self.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder / original.name


def pack() -> tuple[Parcel, ...]:
    try:
        return tuple(Parcel(str(path), _contents(path)) for path in registry().files)
    except OSError as error:
        raise InputError(Fault(f"cannot read: {error.strerror}", file=error.filename)) from None


def source_digests(parcels: Sequence[Parcel]) -> dict[tuple[str, str], str]:
    """A hash of the code of each "problem" and "algorithm" that came in a parcel, by name.

    Such code has no version, and is usually being worked on.
    """
    found = {}
    for what, items in (("problem", registry().problems), ("algorithm", registry().algorithms)):
        for name, item in items.items():
            source = getattr(sys.modules.get(type(item).__module__), "__file__", None)
            for parcel in parcels if source else ():
                if Path(str(source)).resolve().is_relative_to(parcel.path):
                    code = b"\0".join(text for file, text in parcel.files if file.endswith(".py"))
                    found[what, name] = hashlib.sha256(code).hexdigest()
    return found


def _contents(path: Path) -> tuple[tuple[str, bytes], ...]:
    files = [path] if not path.is_dir() else sorted(filter(Path.is_file, path.rglob("*")))
    return tuple(
        (file.relative_to(path.parent).as_posix(), file.read_bytes())
        for file in files
        if not any(part[0] == "." or part == "__pycache__" for part in file.relative_to(path).parts)
    )
