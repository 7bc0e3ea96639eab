"""Which header of an export is which of a table's columns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from schedkit.core.schema import TIME_OF_DAY, Shape
from schedkit.files.drafting.contents import Contents
from schedkit.files.drafting.headings import Fit, fit, meanings
from schedkit.files.drafting.lines import either
from schedkit.files.drafting.match import Match, Pick
from schedkit.files.drafting.stated_units import has_currency, suits
from schedkit.files.drafting.survey import Profile
from schedkit.files.drafting.vocabulary import singular

# Other meanings that can fill a column.
_STAND_INS = {"quantity": "open_quantity", "rate": "piece_time", "hours": "run_time"}


class _Option(NamedTuple):
    name: str
    column: Profile
    meaning: str
    fit: Fit
    is_backed: bool
    """Whether the cells speak for it too."""

    @property
    def rank(self) -> tuple[bool, Fit, bool]:
        """What is still open is better than what was ordered."""
        return self.is_backed, self.fit, self.meaning == "open_quantity"


def pick_columns(
    match: Match, names: Sequence[str], columns: Sequence[Profile], contents: Contents
) -> None:
    """Fills the match's picks and offers for those of our columns, and notes what is missing."""
    options = {name: list(_options(match, name, columns, contents)) for name in names}
    needs = [group for group in match.needs if set(group) <= set(names)]
    chosen = _assigned(options, {name for group in needs for name in group})
    taken = {option.column for option in chosen.values()}
    found = [[chosen[name] for name in group if name in chosen] for group in needs]
    wanted = {max(own, key=lambda option: option.fit).name for own in found if own}
    # Of a rate and a time, one is enough. Other columns that a table needs are no alternatives.
    wanted |= {option.name for own in found for option in own} - {"rate", "hours"}
    wanted |= {*match.row_type.key, *(["initial_stock"] if "stock" in match.topics else [])}
    for name in (name for name in names if name in chosen):
        others = [option for option in options[name] if option.column not in taken]
        pick = _pick(chosen[name], others, match.shapes[name])
        if pick.is_sure or name in wanted or (name == "group" and pick.is_backed):
            match.picks[name] = pick
        elif pick.fit > Fit.HINT:
            match.offers[name] = pick
    lacking = (group[0] for group, own in zip(needs, found, strict=True) if not own)
    match.missing = list(dict.fromkeys(lacking))


def _assigned(options: Mapping[str, Sequence[_Option]], needed: set[str]) -> dict[str, _Option]:
    """The best first. Of two columns that fit a header alike, the one with less choice gets it."""
    every = [option for own in options.values() for option in own]
    every.sort(key=lambda o: (o.rank, o.name in needed, -len(options[o.name])), reverse=True)
    chosen: dict[str, _Option] = {}
    for option in every:
        if all(option.column is not other.column for other in chosen.values()):
            chosen.setdefault(option.name, option)
    return chosen


def _pick(best: _Option, others: Sequence[_Option], shape: Shape) -> Pick:
    pick = Pick(best.column, best.fit, best.meaning, best.is_backed)
    rivals = [one for one in others if _rivals(one, best, shape)]
    rivals.sort(key=lambda option: option.rank, reverse=True)
    pick.checks += [] if pick.is_sure else ["a guess"]
    pick.checks += [either(one.column.label for one in rivals)] if rivals else []
    return pick


def _rivals(other: _Option, best: _Option, shape: Shape) -> bool:
    """Whether another header casts doubt on the best one."""
    if shape.kind == "number" and other.column.kind == "text" != best.column.kind:
        return False
    if best.fit < Fit.NAMED or other.fit > best.fit:
        return other.fit > Fit.HINT or best.fit < Fit.MAYBE
    if shape.kind == "text":
        return other.fit >= best.fit and other.is_backed >= best.is_backed
    if best.meaning == "open_quantity":
        return other.meaning == best.meaning and other.fit >= best.fit
    return other.fit > Fit.HINT


def _options(
    match: Match, name: str, columns: Sequence[Profile], contents: Contents
) -> Iterator[_Option]:
    shape = match.shapes[name]
    for column in (column for column in columns if column.header and _holds(column, name, shape)):
        meaning = max((_STAND_INS.get(name, name), name), key=lambda m: fit(column.header, m))
        sure = fit(column.header, meaning)
        if shape.kind == "text":
            sure, is_backed = _as_names(match, name, column, contents)
        else:
            is_backed = sure >= Fit.NAMED or (column.kind == "date" and sure > Fit.NONE)
            is_backed &= column.kind != "text"  # A step's number is better than its name.
        if sure and suits(column.header, meaning, shape) and not _is_money(column, shape):
            yield _Option(name, column, meaning, sure, is_backed)


def _as_names(match: Match, name: str, column: Profile, contents: Contents) -> tuple[Fit, bool]:
    """How well a column fits, and whether its names recur under such a header in another sheet."""
    sure, source = fit(column.header, name), match.source
    is_own_key = match.row_type.key == (name,) and match.is_titled and column.means("identifier")
    sure = max(sure, Fit.MAYBE) if is_own_key else sure
    if name == "order":  # A sales order may recur in a list of the works' own orders.
        is_backed = sure >= Fit.MAYBE and len(column.texts) == len(column.cells)
    elif column.means("group", Fit.MAYBE) and "group" in match.shapes:
        is_backed = name == "group" and contents.is_headed_as(source, column, "machine")
    elif match.shapes[name].required or name in match.row_type.key:
        thing = singular(match.shapes[name].column.source or "") or name  # A material is a product.
        is_backed = contents.is_headed_as(source, column, thing)
        if is_backed and thing == name and meanings(column.header).keys() <= {"identifier"}:
            sure = max(sure, Fit.PART)
    else:
        is_backed = False
    if is_own_key and is_backed:  # As `No.` in a list of items.
        sure = max(sure, Fit.NAMED)
    # `Item weight` holds no items.
    is_figure = column.kind == "number" and not contents.elsewhere(source, column)
    return Fit.NONE if sure <= Fit.PART and is_figure else sure, is_backed


def _is_money(column: Profile, shape: Shape) -> bool:
    """Whether cells such as `$500` stand where a quantity is wanted."""
    return shape.column.unit == "units" and has_currency("".join(column.names))


def _holds(column: Profile, name: str, shape: Shape) -> bool:
    kind = column.kind
    if shape.column.unit == TIME_OF_DAY:
        return kind == "clock"
    if shape.column.moment:
        return kind in ("date", "week", "number") or (kind == "clock" and name in ("start", "end"))
    if shape.kind == "choice":
        return bool(column.names) and column.names <= {str(c).casefold() for c in shape.choices}
    if shape.kind == "flag":
        return column.is_flag()
    if shape.kind == "text":
        # Products may be called X and Y, which also spell yes.
        return kind in ("text", "week", "number") or (kind == "flag" and column.means(name))
    is_time = shape.column.unit == "h" and kind == "clock"
    return kind == "number" or is_time or (name == "step" and kind == "text")
