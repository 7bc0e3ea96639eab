"""The number formats of an OpenDocument spreadsheet, as the codes that other workbooks have."""

import re
from xml.etree.ElementTree import Element

_STYLE, _NUMBER = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("style", "datastyle")
)
_FORMATS = ("number-style", "currency-style")
STYLE_TAGS = ("style", *_FORMATS)
_LONGEST_CHAIN, _MOST_DIGITS = 10, 30


class Styles:
    def __init__(self) -> None:
        self._styles: dict[str, tuple[str | None, str]] = {}
        """By a cell style's name, its own format and its parent."""
        self._formats: dict[str, tuple[str, list[tuple[str, str]]]] = {}
        """By name, the code, and the conditions under which other formats hold instead."""

    def add(self, element: Element) -> None:
        name = element.get(f"{_STYLE}name", "")
        if element.tag in _FORMATS:
            others = [
                (_condition(one), one.get(f"{_STYLE}apply-style-name", ""))
                for one in element.findall("map")[:2]
            ]
            self._formats[name] = "".join(map(_code, element)), others
        elif element.get(f"{_STYLE}family", "table-cell") == "table-cell":
            own = element.get(f"{_STYLE}data-style-name")
            self._styles[name] = own, element.get(f"{_STYLE}parent-style-name", "")

    def code(self, style: str) -> str | None:
        """None unless the style has a format for numbers."""
        for _ in range(_LONGEST_CHAIN):
            name, style = self._styles.get(style, (None, ""))
            if name or not style:
                break
        if name is None or name not in self._formats:
            return None
        code, others = self._formats[name]
        known = (f"[{test}]{self._formats[to][0]}" for test, to in others if to in self._formats)
        return ";".join((*known, code))


def _condition(element: Element) -> str:
    return element.get(f"{_STYLE}condition", "").replace("value()", "").replace("!=", "<>").strip()


def _code(part: Element) -> str:
    if part.tag in ("text", "currency-symbol"):
        return '"' + (part.text or "")[:100].replace('"', '"\\""') + '"'
    if part.tag != "number":
        return "0.0" if part.tag in ("scientific-number", "fraction") else ""
    digits = min(int(part.get(f"{_NUMBER}min-integer-digits", 1)), _MOST_DIGITS)
    marks = ["0"] * digits or ["#"]
    for text in part.findall("embedded-text")[:_MOST_DIGITS]:  # Counted from the right.
        if 0 < (place := int(text.get(f"{_NUMBER}position", 0))) <= digits:
            marks[-place] = f'"{text.text or ""}"{marks[-place]}'
    grouping = "#," if part.get(f"{_NUMBER}grouping") == "true" else ""
    decimals = "" if part.get(f"{_NUMBER}decimal-places", "0") == "0" else ".0"
    factor = re.fullmatch(r"1((?:000){0,6})(?:\.0*)?", part.get(f"{_NUMBER}display-factor", "1"))
    return grouping + "".join(marks) + decimals + "," * (len(factor[1]) // 3 if factor else 0)
