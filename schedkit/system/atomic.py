"""Writing files so that a crash leaves the old ones or the new ones, never a part."""

import itertools
import os
import secrets
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from schedkit.core.errors import Fault, InputError, InputWarning


class InUse(InputError):
    """The file could not be replaced, as on Windows while Excel has it open."""


def write_atomically(path: Path, content: bytes) -> None:
    with _reported(path):
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe must not be replaced.
        else:
            _replace({path: content})


def write_or_near(path: Path, content: bytes) -> Path:
    """Under a near name, with a warning, if the file is in use. Returns where it went."""
    try:
        write_atomically(path, content)
    except InUse:
        write_atomically(near := near_name(path), content)
        warnings.warn(in_use_text(path, near), InputWarning, stacklevel=1)
        return near
    return path


def in_use_text(path: Path, near: Path) -> str:
    return f"{path} is in use, perhaps by Excel, and stays as it was. This is saved as {near}"


def write_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """The folder changes whole or not at all."""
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


def near_name(path: Path) -> Path:
    """The first of `plan-2.xlsx`, `plan-3.xlsx` and so on that is free."""
    path = path if path.name else path.resolve()
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))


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
    spares: dict[Path, Path] = {}
    try:
        for name, content in contents.items():
            path = Path(os.path.realpath(name))
            if is_read_only(path):
                raise InputError(Fault("is read-only", file=str(name)))
            with drafts.setdefault(path, _draft_for(path)).open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(path, drafts[path])
            if len(contents) > 1 and path.exists():
                shutil.copy2(path, spares.setdefault(path, _draft_for(path)))
        _swap_in(drafts, spares)
    finally:
        for leftover in (*drafts.values(), *spares.values()):
            leftover.unlink(missing_ok=True)


def _swap_in(drafts: Mapping[Path, Path], spares: Mapping[Path, Path]) -> None:
    """If one cannot be replaced, those before it are put back from their spare copies."""
    done: list[Path] = []
    try:
        for path, draft in drafts.items():
            draft.replace(path)
            done.append(path)
    except OSError as error:
        for replaced in done:
            with suppress(OSError):
                spares[replaced].replace(replaced) if replaced in spares else replaced.unlink()
        if isinstance(error, PermissionError):
            raise InUse(
                Fault("cannot write: it is in use, perhaps by Excel", file=str(path))
            ) from None
        raise


def is_read_only(path: Path) -> bool:
    """Renaming over it would succeed, and an administrator may write to anything."""
    return path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222)
