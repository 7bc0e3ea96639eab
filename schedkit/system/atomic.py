"""Writing files so that a crash leaves the old ones or the new ones, never a part."""

import itertools
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from schedkit.core.errors import Fault, InputError


def write_atomically(path: Path, content: bytes) -> None:
    with _reported(path):
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe must not be replaced.
        else:
            _replace({path: content})


def write_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """A new folder appears whole. In an old one, no file is replaced until all are on disk."""
    with _reported(folder):
        if folder.is_dir():
            _replace({folder / name: content for name, content in contents.items()})
            return
        draft = _draft_for(folder)
        draft.mkdir()
        try:
            _replace({draft / name: content for name, content in contents.items()})
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Fault(f"cannot write: {error.strerror}", file=str(path))) from None


def _draft_for(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.tmp")


def _replace(contents: Mapping[Path, bytes]) -> None:
    drafts: dict[Path, Path] = {}
    try:
        for name, content in contents.items():
            path = Path(os.path.realpath(name))
            draft = _draft_for(path)
            drafts[draft] = path
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(path, draft)
        for draft, path in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def near_name(path: Path) -> Path:
    """The first of `plan-2.xlsx`, `plan-3.xlsx` and so on that is free."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))
