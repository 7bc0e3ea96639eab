"""Which table of a problem each export holds, and which of its headers is which column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from schedkit.core.problem import Problem
from schedkit.core.schema import TIME_OF_DAY, Row, Shape, shapes_of, tables_of
from schedkit.core.tables import name_tables
from schedkit.files.drafting.survey import Profile, Source, kind_of
from schedkit.files.drafting.vocabulary import column_likeness, table_likeness
from schedkit.files.sheets.axes import Axes
from schedkit.files.values.names import name_text
from schedkit.files.values.unit_names import is_known_unit
from schedkit.files.values.units import Misfit, conversion

# Scores of a header for a column: 1 is its own name.
_LEAST, _SURE, _RIVAL = 0.45, 0.8, 0.2
_BY_NAMES, _BY_KIND = 0.6, 0.5
_MOST_NAMES = 0.6
_REQUIRED = 1.1


@dataclass
class Match:
    """A table as one export may give it."""

    source: Source
    table: str
    columns: dict[str, Profile] = field(default_factory=dict)
    rivals: dict[str, list[Profile]] = field(default_factory=dict)
    """For the columns that are a guess: the other headers that could be meant."""
    across: str | None = None
    labels: list[Profile] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    score: float = 0.0


class Matcher:
    def __init__(self, model: type[Problem], sources: Sequence[Source]) -> None:
        self.model, self._sources, self._tables = model, sources, tables_of(model)
        keyed = {table: rows.key[0] for table, rows in self._tables.items() if len(rows.key) == 1}
        self._keys = {
            table: [(source, best) for source in sources if (best := _best_for(source, key))]
            for table, key in keyed.items()
        }
        chosen = (max(self._options(s), key=lambda m: m.score, default=None) for s in sources)
        self.matches = [match for match in chosen if match and match.score > 0]
        self.matches += [*self._side_tables(), *self._attributes()]
        self.score = sum(match.score for match in self.matches)
        for table in name_tables(model):
            more = self._completions(table)
            if more and all(len(m.columns) == 1 for m in self.matches if m.table == table):
                self.matches = [match for match in self.matches if match.table != table]
            else:
                self.matches += more
        given = {match.table for match in self.matches}
        self.absent = [
            table
            for table in self._tables
            if model.model_fields[table].is_required()
            and table not in {*given, *name_tables(model)}
        ]
        self.score -= len(self.absent)

    def axes(self, table: str) -> Axes:
        names = {
            target: {name_text(cell) for _, column in own for cell in column.values}
            for target, own in self._keys.items()
        }
        return Axes(self._tables[table], names)

    def _options(self, source: Source) -> Iterator[Match]:
        for table in self._tables:
            yield self._match(source, table, source.columns)
            axes = self.axes(table)
            for axis in axes.axes if axes.possible else ():
                labels = [column for column in source.columns[1:] if _is_label(column, axis, axes)]
                if len(labels) > 1:
                    rest = [column for column in source.columns if column not in labels]
                    yield self._match(source, table, rest, axis, labels)

    def _match(
        self,
        source: Source,
        table: str,
        columns: Sequence[Profile],
        across: str | None = None,
        labels: Sequence[Profile] = (),
    ) -> Match:
        row_type, match = self._tables[table], Match(source, table, across=across, labels=[*labels])
        figures = self.axes(table).figures if across else []
        shapes = {n: s for n, s in shapes_of(row_type).items() if n != across and n not in figures}
        scores = {
            (name, column): self._score(source, column, name, shape)
            for name, shape in shapes.items()
            for column in columns
        }
        for (name, column), score in sorted(scores.items(), key=lambda item: -item[1]):
            if (
                score >= _LEAST
                and name not in match.columns
                and column not in match.columns.values()
            ):
                match.columns[name] = column
                match.score += min(score, 1.2) * (_REQUIRED if shapes[name].required else 1)
        for name, column in match.columns.items():
            free = (other for other in columns if other not in match.columns.values())
            near = max(scores[name, column] - _RIVAL, _LEAST)
            rivals = [other for other in free if scores[name, other] >= near]
            if rivals or scores[name, column] < _SURE:
                match.rivals[name] = rivals
        match.columns = {name: match.columns[name] for name in shapes if name in match.columns}
        match.missing = [n for n, s in shapes.items() if s.required and n not in match.columns]
        match.score = self._weighed(match, row_type)
        return match

    def _weighed(self, match: Match, row_type: type[Row]) -> float:
        titled = table_likeness(match.source.name, match.table)
        if len(match.missing) > 1 or (
            len(match.columns) + 2 * bool(match.across) < 2 and not titled
        ):
            return 0.0
        score = match.score + 0.8 * titled
        if match.across:
            # Names across a square matrix are those that come after.
            score += 2.5 + 0.01 * list(row_type.model_fields).index(match.across)
        elif not _is_keyed(match, row_type):
            score *= 0.6
        return score * (0.5 if match.missing else 1)

    def _score(self, source: Source, column: Profile, name: str, shape: Shape) -> float:
        if not _holds(column, shape):
            return 0.0
        score = max(column_likeness(text, name) for text in (column.words, column.header))
        if shape.kind == "number" and is_known_unit(column.unit):
            try:
                conversion(column.unit, shape.column.unit)
                score *= 1.1
            except Misfit:
                score *= 0.3
        known = [
            c.names for s, c in self._keys.get(shape.column.source or "", ()) if s is not source
        ]
        if known and column.names:
            shared = len(column.names & set().union(*known)) / len(column.names)
            if shared > _MOST_NAMES:
                score += _BY_NAMES * (1 if shape.required else 0.5)
        if shape.column.moment and shape.required and column.kind == "date":
            score = max(score + 0.1, _BY_KIND)
        return score

    def _side_tables(self) -> Iterator[Match]:
        """Such as the stock that an export of orders repeats in each row."""
        for match in self.matches:
            free = [
                c for c in match.source.columns if c not in [*match.columns.values(), *match.labels]
            ]
            for table in name_tables(self.model):
                row_type = self._tables[table]
                if table != match.table and (key := match.columns.get(row_type.key[0])):
                    side = self._match(match.source, table, [key, *free])
                    side.columns = {
                        n: c for n, c in side.columns.items() if c is key or n not in side.rivals
                    }
                    if len(side.columns) > 1 and _is_keyed(side, row_type):
                        side.score, side.rivals = 0.8 * (len(side.columns) - 1), {}
                        yield side

    def _attributes(self) -> Iterator[Match]:
        """Columns such as Colour, whose header another export uses as the name of an attribute."""
        used = [
            match.columns["attribute"] for match in self.matches if "attribute" in match.columns
        ]
        names = {name_text(cell).casefold(): name_text(cell) for one in used for cell in one.values}
        if "attributes" not in self._tables or any(m.table == "attributes" for m in self.matches):
            return
        for source, key in self._keys.get("products", ()):
            for column in source.columns:
                if name := names.pop(column.header.casefold(), None):
                    columns = {"product": key, "value": column}
                    yield Match(source, "attributes", columns, values={"attribute": name})

    def _completions(self, table: str) -> list[Match]:
        """Where a table of names lacks some that the others use, they are taken from those."""
        key, more = self._tables[table].key[0], []
        own = [m.columns[key].names for m in self.matches if m.table == table and key in m.columns]
        listed = set().union(*own)
        for match in self.matches if own else ():
            for name, column in match.columns.items():
                refers = shapes_of(self._tables[match.table])[name].column.refers_to == table
                if refers and column.header and not match.across and not column.names <= listed:
                    listed |= column.names
                    more.append(Match(match.source, table, {key: column}))
        return more


def _best_for(source: Source, key: str) -> Profile | None:
    named = [column for column in source.columns if column.kind in ("text", "number")]
    best = max(named, key=lambda column: column_likeness(column.words, key), default=None)
    return best if best and column_likeness(best.words, key) >= _SURE else None


def _is_label(column: Profile, axis: str, axes: Axes) -> bool:
    if column.kind in ("text", "date") or column.heading is None:
        return False
    is_dated = axes.shapes[axis].column.moment and kind_of(column.heading) == "date"
    return is_dated or axes.label(column.heading, axis) is not None


def _holds(column: Profile, shape: Shape) -> bool:
    if shape.column.unit == TIME_OF_DAY:
        return column.kind == "clock"
    if shape.column.moment:
        return column.kind in ("date", "number")
    kinds: Mapping[str, tuple[str, ...]] = {
        "number": ("number", "clock") if shape.column.unit == "h" else ("number",),
        "text": ("text", "number"),
        "flag": ("flag",),
    }
    return column.kind in kinds.get(shape.kind, ("text", "number", "date"))


def _is_keyed(match: Match, row_type: type[Row]) -> bool:
    """Whether rows with the same key mostly agree. Those of several sites need not."""
    key = [match.columns[name].cells for name in row_type.key if name in match.columns]
    rows = set(zip(*(column.cells for column in match.columns.values()), strict=True))
    return not key or len(rows) <= 2.5 * len(set(zip(*key, strict=True)))
