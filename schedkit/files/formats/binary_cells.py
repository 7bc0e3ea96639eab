"""What the records of .xls and .xlsb workbooks have in common."""

from struct import pack, unpack

from schedkit.core.errors import InputError
from schedkit.core.moments import BadCell
from schedkit.files.formats import limits
from schedkit.files.formats.grid import error_cell

MOST_RECORDS = 3 * limits.MOST_CELLS
"""A cell may bring a row and a shared text with it."""
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def too_many_records() -> InputError:
    return InputError(f"holds more records than the limit of {limits.MOST_CELLS:,} cells allows")


def coded_error(code: int) -> BadCell:
    return error_cell(_ERRORS.get(code, "#N/A"))


def rk_number(bits: int) -> float:
    """A whole number or the upper half of a double, perhaps in hundredths."""
    number: float = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number
