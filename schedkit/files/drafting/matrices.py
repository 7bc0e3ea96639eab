"""The sheets whose headers are dates or names: a forecast, rates by machine, changeovers."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from schedkit.core.errors import InputError
from schedkit.core.problem import Problem
from schedkit.core.schema import tables_of
from schedkit.files.drafting.candidates import add_doubts, new_match
from schedkit.files.drafting.columns import pick_columns
from schedkit.files.drafting.contents import Contents, overlap
from schedkit.files.drafting.dates import is_period
from schedkit.files.drafting.headings import Fit, fit, meanings
from schedkit.files.drafting.lines import either, few, setting
from schedkit.files.drafting.match import Filter, Match, Matrix, Pick
from schedkit.files.drafting.stated_units import suits
from schedkit.files.drafting.survey import Profile, kind_of
from schedkit.files.drafting.vocabulary import words_of
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.matrix import find_blocks
from schedkit.files.sheets.totals import is_total


def matrix_matches(
    model: type[Problem], contents: Contents, lists: Sequence[Match]
) -> Iterator[Match]:
    names = {table: _names(model, table, contents, lists) for table in tables_of(model)}
    for table, row_type in tables_of(model).items():
        axes = Axes(row_type, names)
        for source in contents.sources if axes.possible else ():
            for axis in axes.axes:
                match = new_match(model, source, table)
                if labels := _labels(match, axis, axes):
                    _lay_out(match, axis, labels, axes, contents)
                    if not match.missing[1:] and (match.is_titled or _is_plain(match)):
                        add_doubts(match, contents)
                        yield match


def overdue_part(match: Match) -> Iterator[Match]:
    """A forecast's column of what is past due, as orders for hour 0."""
    if match.matrix and match.shapes[match.matrix.axis].column.moment:
        for column in (c for c in match.free() if c.kind == "number" and c.means("overdue")):
            figure = Pick(column, checks=["it is planned too, as due at once"])
            yield replace(
                match,
                matrix=None,
                is_overdue=True,
                picks={**match.picks, match.matrix.figure: figure},
                filters=[*match.filters, Filter("skip", column, ["0", ""])],
                lines=[setting(f"values.{match.matrix.axis}", 0)],
            )


def _names(
    model: type[Problem], table: str, contents: Contents, lists: Sequence[Match]
) -> Set[str]:
    """Those that a header or a title may be."""
    picks = (m.picks.get(name) for m in lists if m.is_live for name in m.naming(table))
    columns = [pick.column for pick in picks if pick]
    if len(key := tables_of(model)[table].key) == 1:
        columns += (column for _, column in contents.headed(key[0]) if column.kind == "text")
    return {text for column in columns for text in column.texts.values()}


def _is_plain(match: Match) -> bool:
    """Whether one without a title is still worth showing."""
    matrix = match.matrix
    if matrix is None or match.doubts or match.missing:
        return False
    return matrix.is_known and (
        matrix.axis.startswith("to_") or not all(c.is_flag() for c in matrix.labels)
    )


def _labels(match: Match, axis: str, axes: Axes) -> list[Profile]:
    first, *rest = match.source.columns
    figures = [c for c in rest if c.header and c.kind not in ("text", "date")]
    figures = [column for column in figures if not is_total(column.heading)]
    if match.shapes[axis].column.moment:
        labels = [c for c in figures if kind_of(c.heading) in ("date", "week")]
        labels = labels or [c for c in figures if is_period(c.header)]
    elif axis.startswith("from_") or not match.shapes[axis].column.source:
        labels = []
    elif overlap({c.header.casefold() for c in figures}, first.names) != axis.startswith("to_"):
        labels = []  # Names across a square matrix are those that come after, and no others are.
    else:
        labels = [c for c in figures if axes.label(c.heading, axis) or _may_be_name(c)]
        if any(c.means(axis, Fit.PART) and c not in labels for c in match.source.columns):
            return []
    return labels if labels[1:] else []


def _may_be_name(column: Profile) -> bool:
    """As `Line 2` may, but not `Minimum stock`."""
    return not meanings(column.header) or column.header[-1].isdigit()


def _lay_out(
    match: Match, axis: str, labels: list[Profile], axes: Axes, contents: Contents
) -> None:
    source = match.source
    titles = source.captions
    figure, checks = _figure(titles, labels, axes)
    unknown = []
    if match.shapes[axis].column.source and not axis.startswith("to_"):
        unknown = [
            c.header for c in labels if not (axes.label(c.heading, axis) or c.means(axis, Fit.PART))
        ]
        checks += [f"no other export has a {axis} {few(unknown, ' or ')}"] if unknown else []
    match.matrix = Matrix(axis, figure, labels, 2 * len(unknown) < len(labels), "; ".join(checks))
    if not all(suits(title, figure, match.shapes[figure]) for title in titles[1:]):
        match.doubts.append(f"the unit in its title does not suit {figure}")
    side = [column for column in source.columns if column not in labels]
    names = [name for name in match.shapes if name != axis and name not in axes.numbers]
    pick_columns(match, names, side, contents)
    if len(match.missing) == 1 and side[0] not in match.used():
        _take_first_column(match, side[0], axes)
    for name in (name for name in axes.axes if name not in (axis, *match.picks)):
        _take_from_title(match, name, titles, axes)
    match.is_stacked = match.is_titled and match.matrix.is_known and _is_stacked(match, axes)


def _figure(titles: Sequence[str], labels: Sequence[Profile], axes: Axes) -> tuple[str, list[str]]:
    """Our column that the cells fill, and a check if it is a guess."""
    told = next(filter(None, map(axes.figure_in, titles)), None)
    figures = [name for name in axes.figures if axes.shapes[name].column.unit] or axes.figures
    figure = told or max(figures, key=lambda name: max(fit(one, name) for one in titles))
    if all(column.kind in ("flag", "empty") for column in labels) and axes.forbids:
        return figure, ["No is taken for a forbidden pair"]
    if all(column.is_flag() or not column.texts for column in labels):
        return figure, ["its cells may only say yes or no"]
    others = [name for name in figures[:3] if name != figure]
    return figure, [either(others)] if others and (not told or told == "hours") else []


def _take_first_column(match: Match, first: Profile, axes: Axes) -> None:
    """Its header is often empty, or the matrix's title."""
    name = match.missing[0]
    is_dated = match.shapes[name].column.moment and first.kind == "date"
    is_named = overlap(first.names, {known.casefold() for known in axes.names(name)})
    is_sure = is_dated or is_named or name.startswith("from_")
    if is_sure or (first.kind == "text" and not match.shapes[name].column.moment):
        guess = Pick(first, Fit.PART, checks=["a guess"])
        match.picks[match.missing.pop()] = Pick(first) if is_sure else guess


def _take_from_title(match: Match, name: str, titles: Sequence[str], axes: Axes) -> None:
    if value := next(filter(None, (axes.name_in(title, name) for title in titles)), None):
        match.lines.append(setting(f"values.{name}", value))
        match.missing = [one for one in match.missing if one != name]
    elif not match.shapes[name].required and words_of(match.source.name)[1:]:
        check = f"without this, it holds for every {name}"
        match.lines.append(setting(f"values.{name}", "", check, is_live=False))


def _is_stacked(match: Match, axes: Axes) -> bool:
    try:
        return bool(find_blocks(match.source.sheet, axes, "")[1:])
    except InputError:
        return False
