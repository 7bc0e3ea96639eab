"""The value of one cell of an OpenDocument spreadsheet."""

import re
from datetime import datetime, time
from xml.etree.ElementTree import Element

from schedkit.dates import month_of
from schedkit.files.formats.cells import Formatted, Padded
from schedkit.files.formats.grid import UNCALCULATED, error_cell
from schedkit.files.formats.number_formats import (
    EPOCH_1900,
    EPOCH_1904,
    FIRST_DATE,
    days_in,
    length_of,
    reader_for,
    time_of_day,
    with_suffix,
)

_OFFICE, TABLE, _TEXT = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC_KIND = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# In any language: #DIV/0!, #¡VALOR!, #NOM ?, #Н/Д, Err:502, Fehler:522.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d](?:[^\W\d]|[/. ]|(?<=/)0){0,20}\s?[!?！？]?|[^\W\d]{2,12}\s?: ?5\d\d"
)
_FIGURE_AND_SUFFIX = re.compile(r"(\d(?:[\d.,'\s]*\d)?)\s*([^\W\d].*|%)?$")
_BESIDE_THE_TEXT = ("ruby-text", "note", "annotation")
_MOST_SPACES, _LONGEST_NUMBER = 100, 100
_DAYS_TO_1904 = (EPOCH_1904 - EPOCH_1900).days


def cell_value(cell: Element, code: str | None, epoch: datetime) -> object:
    """`code` is its number format, if the file has one. None for an empty cell."""
    kind, is_formula = cell.get(f"{_OFFICE}value-type"), f"{TABLE}formula" in cell.attrib
    shown = "\n".join(map(_text, cell.findall("p")))
    if "error" in (kind, cell.get(_CALC_KIND)):
        return error_cell(shown[:_LONGEST_NUMBER])
    # Older programs mark no error, and store a zero or an empty text with it.
    is_doubtful = is_formula or cell.get(f"{_OFFICE}value") == "0"
    if (
        is_doubtful
        and _ERROR.fullmatch(shown)
        and not cell.get(f"{_OFFICE}string-value")
        and _CALC_KIND not in cell.attrib
    ):
        return error_cell(shown)
    if is_formula and kind is None and not len(cell):
        return UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        if kind == "percentage":
            return Formatted(number, "%")
        if code is None:
            return _as_shown(number, shown[:_LONGEST_NUMBER])
        reader = reader_for(0, code, epoch)
        return reader(number) if reader else number
    if kind == "date":
        when = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return _date(when.replace(tzinfo=None), shown, epoch)
    if kind == "time":
        return _time(cell.attrib[f"{_OFFICE}time-value"], shown, epoch)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return shown or cell.get(f"{_OFFICE}string-value") or None


def _text(element: Element) -> str:
    if element.tag in _BESIDE_THE_TEXT:
        return ""
    if element.tag == "s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    own = {"tab": "\t", "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join([_text(child) + (child.tail or "") for child in element])


def _as_shown(number: float, shown: str) -> object:
    """Without a format, the text beside the number tells its unit, its scale and its zeros."""
    if re.fullmatch("0[0-9]+", shown) and int(shown) == number:
        return Padded(int(shown), shown)
    match = (
        None
        if shown[-1:].isdigit() and not re.search(r"[^\W\d]", shown)
        else _FIGURE_AND_SUFFIX.search(shown)
    )
    if match is None or not match[2] or re.fullmatch(r"[eE][-+]?\d+", match[2]):
        return number
    *groups, last = re.split("[.,]", re.sub(r"['\s]", "", match[1]))
    figure = int("".join((*groups, last)))

    def shows(value: float) -> bool:
        """Whether its last mark is a decimal one or not."""
        return any(
            abs(abs(value) * 10**places - figure) <= 0.51
            for places in (0, len(last) * bool(groups))
        )

    if match[2] == "%" and shows(100 * number):
        return Formatted(number, "%")
    thousands = next((count for count in range(4) if shows(number / 1000**count)), 0)
    return with_suffix(number, match[2].strip(), thousands)


def _date(when: datetime, shown: str, epoch: datetime) -> object:
    # A length of time, shown with its days.
    if when.year <= 1900:
        return when - EPOCH_1900
    if 0 <= (when - epoch).days < FIRST_DATE:
        return when - epoch
    if ":" in shown or when.time() != time.min:
        return when
    parts = re.findall(r"\d+|[^\W\d]+", shown[:_LONGEST_NUMBER])
    is_month = when.day == 1 and len(parts) == 2 and any(p.endswith(f"{when:%y}") for p in parts)
    return month_of(when.year, when.month) if is_month else when.date()


def _time(text: str, shown: str, epoch: datetime) -> object:
    days = days_in(text)
    if days is None:
        return text
    clock = re.match(r"\D{0,20}(\d{1,9}):\d\d", shown)
    hours = int(clock[1]) if clock else None

    def is_shown_in_full(days: float) -> bool:
        return hours is not None and abs(24 * days - hours) < 1.001

    # A workbook that counts from 1904 may be saved with its times counted from 1900.
    is_shifted = not is_shown_in_full(days) if clock else epoch == EPOCH_1904
    if is_shifted and 0 <= days - _DAYS_TO_1904 < FIRST_DATE:
        days -= _DAYS_TO_1904
    if days < 1 or (hours is not None and hours < 24 and not is_shown_in_full(days)):
        return time_of_day(days, epoch)
    return length_of(days)
