"""Writes a match as a link, with what is unsure as a commented choice."""

import json
import os
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from schedkit.core.errors import InputError
from schedkit.core.schema import Shape
from schedkit.dates import date_text
from schedkit.files.drafting.dates import dates_in
from schedkit.files.drafting.filters import Filters
from schedkit.files.drafting.matching import Match
from schedkit.files.drafting.survey import FALLBACK_ENCODING, Profile
from schedkit.files.drafting.vocabulary import UNIT_COLUMNS, column_likeness, likeness
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.matrix import find_blocks
from schedkit.files.values.numbers import marks_shown, readings
from schedkit.files.values.unit_names import is_known_unit
from schedkit.files.values.units import split_heading

CHECK = "# check:"
_LIKE_MINUTES = 10


def toml_value(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if type(value) is date:
        return str(value)
    text = date_text(value) if isinstance(value, date) else str(value)
    return re.sub(
        r"[\x7f-\x9f\u2028\u2029\ud800-\udfff]", _escape, json.dumps(text, ensure_ascii=False)
    )


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


class LinkText:
    def __init__(
        self, match: Match, axes: Axes, filters: Filters, folder: Path, today: date
    ) -> None:
        self._match, self._source, self._axes = match, match.source, axes
        self._filters, self._folder, self._today = filters, folder, today

    def lines(self) -> Iterator[str]:
        source = self._source
        yield f"file = {toml_value(_relative(source.path, self._folder))}"
        if not source.is_alone:
            yield f"sheet = {toml_value(source.sheet.name)}"
        if source.encoding == FALLBACK_ENCODING:
            yield f'# encoding = "cp1250"  {CHECK} it is not UTF-8; or cp1251, cp932, gbk'
        elif source.encoding:
            yield f"encoding = {toml_value(source.encoding)}"
        if not self._is_stacked():
            yield from self._columns()
            yield from self._matrix()
            yield from self._readings()
            yield from self._where()

    def _is_stacked(self) -> bool:
        """Several matrices on one sheet are read as those of an instance are, by their titles."""
        try:
            return bool(self._match.across and find_blocks(self._source.sheet, self._axes, "")[1:])
        except InputError:
            return False

    def _columns(self) -> Iterator[str]:
        match = self._match
        for name, column in match.columns.items():
            if column.header:
                others = " or ".join(toml_value(one.header) for one in match.rivals.get(name, ()))
                doubt = f"  {CHECK} {f'or {others}' if others else 'a guess'}" * (
                    name in match.rivals
                )
                yield f"columns.{name} = {toml_value(column.header)}{doubt}"
        for name in match.missing:
            meaning = self._axes.shapes[name].column.meaning
            yield f'# columns.{name} = ""  {CHECK} no header was found for it. {meaning}'
        for name, value in match.values.items():
            yield f"values.{name} = {toml_value(value)}"

    def _matrix(self) -> Iterator[str]:
        match, source, axes = self._match, self._source, self._axes
        if match.across is None:
            return
        titles = [source.columns[0].header, *source.titles, source.name]
        told = (
            name for title in titles if (name := axes.figure_in(title) or self._figure_like(title))
        )
        figure = next(told, None) or axes.figures[0]
        others = [name for name in axes.figures if name != figure]
        unsure = others and not any(axes.figure_in(title) for title in titles)
        doubt = f"  {CHECK} or {toml_value(others[0])}" if unsure else ""
        yield f"across = {toml_value([match.across, figure])}{doubt}"
        for axis in (axis for axis in axes.axes if axis not in (match.across, *match.columns)):
            if name := next(filter(None, (axes.name_in(title, axis) for title in titles)), None):
                yield f"values.{axis} = {toml_value(name)}"
        units = (split_heading(title)[1] for title in titles)
        if unit := next(filter(is_known_unit, units), None):
            yield f"units.{figure} = {toml_value(unit)}"
        used = [
            *match.columns.values(),
            *match.labels,
            *(one.column for one in self._filters.of(match)),
        ]
        if rest := [
            c.header for c in source.columns if c not in used and c.kind != "text" and c.header
        ]:
            yield f"ignore = {toml_value(rest)}"

    def _figure_like(self, title: str) -> str | None:
        scores = {name: column_likeness(title, name) for name in self._axes.figures}
        best = max(scores, key=lambda name: scores[name])
        return best if scores[best] > 0.5 else None

    def _readings(self) -> Iterator[str]:
        match, shapes = self._match, self._axes.shapes
        numeric = {n: c for n, c in match.columns.items() if shapes[n].kind == "number"}
        for name, column in numeric.items():
            yield from self._unit(name, column, shapes[name])
        dated = {
            name: column.values for name, column in numeric.items() if shapes[name].column.moment
        }
        if match.across and shapes[match.across].column.moment:
            dated[match.across] = [column.heading for column in match.labels]
        for name, cells in dated.items():
            if formats := dates_in(cells, self._today).formats:
                doubt = f"  {CHECK} or {toml_value(formats[1])}" if formats[1:] else ""
                yield f"formats.{name} = {toml_value(formats[0])}{doubt}"
        columns = [*match.columns.values(), *match.labels]
        if empty := sorted({text for column in columns for text in column.placeholders}):
            yield f"empty = {toml_value(empty)}"
        texts = [
            c
            for one in (*numeric.values(), *match.labels)
            for c in one.values
            if isinstance(c, str)
        ]
        twofold = (text for text in texts if len(set(readings(text).values())) > 1)
        text = next(twofold, None)
        if (
            text
            and not marks_shown(texts)
            and not ("." in text and self._source.sheet.decimal_point)
        ):
            yield f'# decimal = ","  {CHECK} or ".", for numbers such as {toml_value(text)}'

    def _unit(self, name: str, column: Profile, shape: Shape) -> Iterator[str]:
        """A header's own unit is read with no word from the link."""
        beside = [c for c in self._source.columns if likeness(c.header, UNIT_COLUMNS) > 0.8]
        beside = [c for c in beside if c.kind == "text" and c not in self._match.columns.values()]
        if column.unit or shape.column.moment:
            return
        if shape.column.unit == "units" and beside and all(map(is_known_unit, beside[0].names)):
            yield f"units.{name} = {toml_value(beside[0].header)}"
        elif shape.column.unit == "h" and column.kind == "number":
            figures = sorted(max(readings(str(cell)).values(), default=0) for cell in column.values)
            if figures[len(figures) // 2] >= _LIKE_MINUTES and all(one % 5 == 0 for one in figures):
                yield f'# units.{name} = "min"  {CHECK} it is read as hours'

    def _where(self) -> Iterator[str]:
        for own in self._filters.of(self._match):
            kept = own.kept if len(own.kept) != 1 else own.kept[0]
            line = f"where.{toml_key(own.column.header)} = {toml_value(kept)}"
            if not own.others:
                yield f"# {line}  {CHECK} all are kept" if own.is_guess else line
            else:
                yield line + f"  {CHECK} leaves out {toml_value(own.others)}" * own.is_guess


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return path.resolve().as_posix()


def _escape(match: re.Match[str]) -> str:
    return "?" if "\ud800" <= match[0] <= "\udfff" else f"\\u{ord(match[0]):04x}"
