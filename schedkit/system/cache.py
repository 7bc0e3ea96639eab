"""Folders for compiled code, each named after the sources that it was made from."""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

_NAME = re.compile(r".+-[0-9a-f]{16}")
_SECONDS_UNUSED = 30 * 86_400

homeless: set[Path] = set()
"""The sources for which no folder could be written, and which every run compiles again."""


def folder_for(
    source: Path, variant: str, files: Iterable[Path], first: Sequence[Path]
) -> Path | None:
    """In the first home that can be written: one of `first`, the user's, or beside the source.

    Making one removes those of the same source's earlier states, and all that are long unused.
    """
    from platformdirs import user_cache_path

    prefix = f"{source.stem}-{_mark([f'{source} {variant}'.encode(errors='replace')])}"
    beside = (source if source.is_dir() else source.parent) / "__pycache__"
    with suppress(OSError):
        name = prefix + _mark(file.read_bytes() for file in files)
        homes = [*first, beside]
        with suppress(RuntimeError):  # There is no home folder.
            homes.insert(-1, user_cache_path("schedkit", appauthor=False))
        for home in homes:
            with suppress(OSError):
                is_new = not (home / name).exists()
                _open(home / name)
                if is_new:
                    _clear(home, prefix, name)
                return home / name
    homeless.add(source)
    return None


def _mark(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:8]


def _open(folder: Path) -> None:
    """Also dates it as used. On Windows, `tempfile` tries for hours where writing is denied."""
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".{secrets.token_hex(6)}.tmp"
    probe.touch(exist_ok=False)
    probe.unlink()


def _clear(home: Path, prefix: str, kept: str) -> None:
    for folder in home.iterdir():
        with suppress(OSError):
            if folder.name != kept and _NAME.fullmatch(folder.name) and not folder.is_symlink():
                is_old = time.time() - folder.stat().st_mtime > _SECONDS_UNUSED
                if (is_old or folder.name.startswith(prefix)) and _holds_only_kernels(folder):
                    shutil.rmtree(folder)


def _holds_only_kernels(folder: Path) -> bool:
    names = (name for _, _, files in os.walk(folder) for name in files)
    return all(re.search(r"\.(nbi|nbc|tmp)\b", name) for name in names)
