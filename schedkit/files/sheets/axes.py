"""Which columns of a table can label a matrix, and which can fill it."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence, Set

from schedkit.core.moments import BadCell, counts_days
from schedkit.core.schema import Row, shapes_of
from schedkit.dates import is_date
from schedkit.files.values.names import fold, name_text
from schedkit.files.values.numbers import readings, split_unit

_NO_ENTRY = ("-", "–", "—")
_ALLOWED = ("yes", "y", "ok", "allowed", "ja")
_FORBIDDEN = ("no", "n", "forbidden", "never", "notallowed", "nein")


def is_figure(value: object) -> bool:
    return not isinstance(value, str) or bool(readings(split_unit(value)[0]))


class Axes:
    def __init__(
        self, row_type: type[Row], names: Mapping[str, Set[str]], listed: Container[str] = ()
    ) -> None:
        """`names` holds the keys of the tables that this one refers to: all, for those `listed`."""
        self.row_type, self._listed = row_type, listed
        self.shapes, self._names = shapes_of(row_type), names
        self._folded = {table: set(map(str.casefold, own)) for table, own in names.items()}
        self.axes = [
            name
            for name, shape in self.shapes.items()
            if (shape.required and (shape.column.source or shape.column.moment))
            or (name in row_type.key and (shape.required or shape.column.source))
        ]
        numeric = [name for name, shape in self.shapes.items() if shape.kind == "number"]
        self.numbers = [name for name in numeric if name not in self.axes]
        self.figures = [name for name in self.numbers if self.shapes[name].required]
        if not self.figures and len(row_type.key) > 1:
            self.figures = self.numbers
        self.forbids = "forbidden" in self.shapes
        """Whether a cell may say No in place of a figure."""
        self.possible = len(self.axes) > 1 and bool(self.figures)
        self.timed = any(self.shapes[axis].column.moment for axis in self.axes)

    def names(self, axis: str) -> Set[str]:
        return self._names.get(self.shapes[axis].column.source or "", frozenset())

    def is_listed(self, axis: str) -> bool:
        """Whether no other names than `names` are allowed."""
        return self.shapes[axis].column.refers_to in self._listed

    def label(self, value: object, axis: str) -> object:
        """The value as that column would hold it, or None if it cannot."""
        shape = self.shapes[axis]
        if value is None or shape.column.source:
            known = self._folded.get(shape.column.source or "", ())
            return value if value is not None and name_text(value).casefold() in known else None
        if shape.kind != "number":
            return value if value in shape.choices else None
        if shape.column.moment and is_date(value):
            return value
        words = "hour|h" if shape.column.unit == "h" else re.escape(axis)
        words = "day|d" if counts_days(shape.column) else words
        text = name_text(value)
        bare = re.sub(rf"(?i)^(?:{words})[ _]?(?=\d)", "", text)
        if not readings(split_unit(bare)[0]):
            return None
        return value if bare == text else bare

    def entry(self, figure: str, value: object) -> tuple[str, object] | None:
        """The column that a matrix's cell fills, and with what. None if it makes no row."""
        text = "" if isinstance(value, BadCell) else name_text(value)
        if text in _NO_ENTRY:
            return None
        if self.timed and figure in self.figures and 0 in readings(text).values():
            return None
        if self.is_verdict(text):
            # Under that name, Yes forbids.
            forbids = (fold(text) in _FORBIDDEN) != (figure == "forbidden")
            return ("forbidden", True) if forbids or fold(text) == "forbidden" else None
        return figure, value

    def is_verdict(self, value: object) -> bool:
        """Whether it says that a pair is allowed or forbidden, or nothing."""
        word = value.strip() if isinstance(value, str) else ""
        return self.forbids and (word in _NO_ENTRY or fold(word) in _ALLOWED + _FORBIDDEN)

    def fitting(self, value: object) -> set[str]:
        return {axis for axis in self.axes if self.label(value, axis) is not None}

    def best(self, axes: Iterable[str], values: Sequence[object]) -> str | None:
        """The first axis that half the values fit. Names are better evidence than numbers."""
        fits = {axis: sum(self.label(v, axis) is not None for v in values) for axis in axes}
        likely = [axis for axis, count in fits.items() if count and 2 * count >= len(values)]
        return max(likely, key=lambda axis: (fits[axis], bool(self.names(axis))), default=None)

    def figure_in(self, title: object) -> str | None:
        """The column that a title such as `Set-up time` or `times (h)` speaks of."""
        text = fold(str(title))
        spelt = [name for name in self.numbers if fold(name) in text]
        words = {fold(word).removesuffix("s") for word in _words(str(title))}
        hinted = spelt or [name for name in self.figures if name.split("_")[-1] in words]
        hinted = hinted or [name for name in self.numbers if name.split("_")[-1] in words]
        return hinted[0] if len(hinted) == 1 else None

    def name_in(self, title: object, axis: str) -> str | None:
        """The one name of that axis that a title such as `Line 1: set-up time` holds."""
        text = name_text(title).replace("_", " ").casefold()
        held = [
            name
            for name in self.names(axis)
            if (spaced := name.replace("_", " ").casefold()) in text
            and re.search(rf"(?<!\w){re.escape(spaced)}(?!\w)", text)
        ]
        longest = [name for name in held if not any(name in o and name != o for o in held)]
        exact = [name for name in longest if name in name_text(title)] or longest
        return exact[0] if len(exact) == 1 else None

    def qualifies(self, suffix: str, table: str = "") -> bool:
        """Whether a sheet with this after the table's name is a part of it, not an old copy."""
        meant = [self.figure_in(suffix), *(self.name_in(suffix, axis) for axis in self.axes)]
        spelt = fold("".join(part or "" for part in meant)) + "matrix"
        if table:  # A title may also name the table and its columns, and give a unit.
            spelt += fold("".join([table, *self.shapes, "for all"]))
            suffix = re.sub(r"[(\[].*?[)\]]", "", suffix)
        return all(fold(word).removesuffix("s") in spelt for word in _words(suffix))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)
