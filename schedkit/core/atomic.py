"""Writing a file so that a crash leaves the old one or the new one, never a part."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from schedkit.core.errors import Fault, InputError


def write_atomically(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe must not be replaced.
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(Fault(f"cannot write: {error.strerror}", file=str(path))) from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
