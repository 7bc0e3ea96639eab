"""Hashes of the code that runs a study, so that an edit to it does not pass for done."""

import hashlib
import site
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from schedkit.core.plugin_files import files_of
from schedkit.study.parcels import Parcel


class Source(NamedTuple):
    parcel: str | None = None
    """The hash of a plugin that was loaded by path."""
    editable: str | None = None
    """That of any other package that lies outside the environment, and may be being worked on."""

    @property
    def digest(self) -> str | None:
        return self.parcel or self.editable


def source_of(item: object, parcels: Sequence[Parcel]) -> Source:
    """Of a problem's plugin, or an algorithm."""
    for parcel in parcels:
        if parcel.holds(item):
            return Source(parcel=parcel.digest())
    root = _root(item)
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("purelib")]
    if root is None or any(root.is_relative_to(Path(home).resolve()) for home in homes):
        return Source()
    return Source(editable=package_digest(item))


def package_digest(item: object) -> str | None:
    root = _root(item)
    if root is None:
        return None
    files = sorted(root.rglob("*.py"), key=Path.as_posix) if root.is_dir() else files_of(root)
    code = (file.read_bytes().replace(b"\r\n", b"\n") for file in files if file.is_file())
    return hashlib.sha256(b"\0".join(code)).hexdigest()


def _root(item: object) -> Path | None:
    package = sys.modules.get(type(item).__module__.partition(".")[0])
    root = next(iter(getattr(package, "__path__", ())), getattr(package, "__file__", None))
    return None if root is None else Path(root).resolve()
