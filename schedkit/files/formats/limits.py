"""How large a file may be. Each limit is checked before the work that it guards."""

from pathlib import Path

from schedkit.core.errors import InputError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 2_000_000
MOST_LINKED_CELLS = 10_000_000
"""Empty ones too, and each as often as a link reads it."""
MOST_CHARACTERS = 100_000_000
MOST_COLUMNS = 16_384
MOST_SHEETS = 1_000
DEEPEST = 20


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    check_bytes(len(content))
    return content


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"is larger than the limit of {MOST_BYTES // 10**6} MB")


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB")


def check_characters(count: int) -> None:
    if count > MOST_CHARACTERS:
        raise InputError(f"holds more than the limit of {MOST_CHARACTERS:,} characters")


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(f"is wider than the limit of {MOST_COLUMNS:,} columns")


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"holds more than the limit of {MOST_CELLS:,} cells")


def check_sheets(count: int) -> None:
    if count > MOST_SHEETS:
        raise InputError(f"holds more than the limit of {MOST_SHEETS:,} sheets or files")


def too_deep() -> InputError:
    return InputError(f"is nested deeper than the limit of {DEEPEST} levels")
