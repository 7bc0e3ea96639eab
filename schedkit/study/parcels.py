"""Plugins that were loaded by path, packed so that a process on any machine can load them."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from schedkit.core.errors import Fault, InputError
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


def source_digests(parcels: Sequence[Parcel]) -> dict[tuple[str, str], str]:
    """A hash of the code of each "problem" and "algorithm" that came in a parcel, by name.

    Such code has no version, and is usually being worked on.
    """
    shelves = (("problem", registry().problems), ("algorithm", registry().algorithms))
    return {
        (what, name): parcel.digest()
        for what, items in shelves
        for name, item in items.items()
        for parcel in parcels
        if parcel.holds(item)
    }


def _parcel(source: Path) -> Parcel:
    """A whole package, or a lone file with the neighbours that it imports."""
    if source.name == "__init__.py":
        home, files = source.parents[1], _package_files(source.parent)
    else:
        home, files = source.parent, [source]
        for file in files:  # Grows as neighbours are found.
            files += [new for new in dict.fromkeys(_neighbours(file, home)) if new not in files]
    contents = {file.relative_to(home).as_posix(): file.read_bytes() for file in files}
    return Parcel(str(home), source.relative_to(home).as_posix(), contents)


def _package_files(package: Path) -> list[Path]:
    def wanted(file: Path) -> bool:
        parts = file.relative_to(package).parts
        return file.is_file() and not any(p.startswith((".", "__pycache__")) for p in parts)

    return sorted(filter(wanted, package.rglob("*")))


def _neighbours(file: Path, home: Path) -> Iterator[Path]:
    """Read from the source, since an import inside a function has not happened yet."""
    names: list[str] = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(file.read_bytes())) if file.suffix == ".py" else ():
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    for name in {name.partition(".")[0] for name in names} - {"schedkit"}:
        if (home / name / "__init__.py").is_file():
            yield from _package_files(home / name)
        elif (home / f"{name}.py").is_file():
            yield home / f"{name}.py"
