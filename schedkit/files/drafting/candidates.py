"""The tables that each export may be, and the doubts about each.

Three things speak for a table: the title, the headers, and names that recur in another sheet.
It is certain with two of them, if nothing speaks against it. Any doubt comments it out.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from schedkit.core.problem import Problem
from schedkit.core.schema import tables_of
from schedkit.core.tables import name_tables
from schedkit.files.drafting.cautions import may_matter
from schedkit.files.drafting.columns import pick_columns
from schedkit.files.drafting.contents import Contents
from schedkit.files.drafting.dates import DUE, last_day, moments
from schedkit.files.drafting.headings import Fit, topics_of
from schedkit.files.drafting.keys import name_by_order, number_orders
from schedkit.files.drafting.lines import few
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.survey import Source

_FEW_HEADERS = 3


def new_match(model: type[Problem], source: Source, table: str) -> Match:
    """With no columns yet, but with what its title says and what speaks against it."""
    match = Match(source, table, tables_of(model)[table])
    titles = (source.name, source.path.stem, *source.titles[:5])
    title = next((title for title in titles if topics_of(title, tables_of(model))), "")
    signature, match.topics = match.signature, topics_of(title, tables_of(model))
    match.is_titled = not match.topics.isdisjoint((table, *signature.titles))
    against = [] if match.topics.isdisjoint(signature.unless) else [title]
    for column in source.columns:
        is_telling = column.kind in ("text", "date") or len(column.names) > 1
        if is_telling and any(map(column.means, signature.without)):
            against.append(column.header)
    if against:
        match.doubts.append(f"{few(against[:1])} suggests that it is something else")
    return match


def list_matches(model: type[Problem], contents: Contents) -> Iterator[Match]:
    """The sheets that have a header for each column."""
    for source in contents.sources:
        for table in tables_of(model):
            match = new_match(model, source, table)
            pick_columns(match, list(match.shapes), source.columns, contents)
            name_by_order(match)
            number_orders(match)
            _take_whole_days(match)
            if table in name_tables(model) and len(match.picks) == 1:
                match.doubts.append("it adds nothing but names, unless a guess below is right")
            if _is_worth_showing(match, model):
                add_doubts(match, contents)
                yield match


def add_doubts(match: Match, contents: Contents) -> None:
    """Where too little speaks for the table."""
    if match.missing:
        match.doubts.append(f"no header was found for {' or '.join(match.missing)}")
    if not match.is_live:
        return
    signature, picks = match.signature, match.picks.values()
    # A calendar has no names to share, so its title must do.
    is_calendar = signature.needs_title and "start" in match.picks
    is_shared = is_calendar or _shares_names(match, contents)
    signs = match.is_titled + _has_sure_headers(match) + is_shared
    # Rates may stand in a sheet called `Lines`, after what they are about.
    subjects = {shape.column.source for shape in match.shapes.values()}
    is_named = match.is_titled or not subjects.isdisjoint(match.topics)
    if signs < 2 or signature.never_certain or (signature.needs_title and not match.is_titled):
        match.doubts.append("it may be something else")
    elif not is_named and len(picks) <= _FEW_HEADERS:
        match.doubts.append("only a few headers tell what it holds")
    elif weak := [p.column.label for p in picks if p.fit < Fit.MAYBE and not p.is_backed]:
        match.doubts.append(f"it rests on a guess at {few(weak)}")


def doubt_history(match: Match, today: date) -> None:
    """What was sold or made has the headers of an order book, but no date still to come."""
    is_order_book = match.is_titled and "sales" not in match.topics
    has_due = any(pick.is_sure for name, pick in match.picks.items() if name in DUE)
    if not match.is_live or (is_order_book and (has_due or _has_sure_headers(match))):
        return
    dates = [when for own in moments(match, today) if own.name in DUE for when in own.dates]
    if dates and last_day(dates) < today:
        match.doubts.append("all its dates have passed, so it may be a record of the past")


def doubt_untitled(match: Match, readings: Sequence[Match]) -> None:
    """With no title for it, all else must be explained by the sheet's live `readings`."""
    if match.is_titled:
        return
    used = {column for reading in readings for column in reading.used()}
    rest = (column for column in match.free() if column not in used and column.kind != "text")
    if telling := [column.label for column in rest if may_matter(column, match)]:
        match.doubts.append(f"its name does not tell what it holds, and it also has {few(telling)}")


def _shares_names(match: Match, contents: Contents) -> bool:
    picks, matrix = match.picks, match.matrix
    if matrix and match.shapes[matrix.axis].kind == "text":
        return matrix.is_known
    if len(contents.sources) == 1:  # It has no other to share with, but may number its orders.
        return any(column.means("order") for column in match.source.columns)
    names = (pick.column for name, pick in picks.items() if match.shapes[name].kind == "text")
    return any(contents.elsewhere(match.source, column) for column in names)


def _has_sure_headers(match: Match) -> bool:
    """A likely header will do for names that another sheet, or the title, confirms."""
    confirmed = {name for name, shape in match.shapes.items() if shape.column.source}
    confirmed |= set(match.row_type.key if match.is_titled else ())
    sure = {
        name
        for name, pick in match.picks.items()
        if pick.is_sure or (pick.fit == Fit.MAYBE and pick.is_backed and name in confirmed)
    }
    if match.matrix:
        is_dated = match.shapes[match.matrix.axis].column.moment
        return is_dated and match.is_titled and sure == match.picks.keys()
    return all(sure.intersection(group) for group in match.needs)


def _take_whole_days(match: Match) -> None:
    start = match.picks.get("start")
    has_length = any(column.means("run_time", Fit.PART) for column in match.free())
    if match.missing == ["end"] and start and start.column.kind == "date" and not has_length:
        match.missing = []
        start.checks.append("each row is taken for a whole day off")


def _is_worth_showing(match: Match, model: type[Problem]) -> bool:
    picks = match.picks
    if match.table in name_tables(model):
        key = picks.get(match.row_type.key[0])
        if key is None or len(picks) == 1:  # Names alone follow from the other tables.
            return key is not None and match.is_titled and bool(match.offers)
        return match.is_titled or key.is_sure
    if match.is_titled:
        return len(match.missing) <= (0 if match.signature.needs_title else min(1, len(picks)))
    if (
        match.signature.needs_title
        or match.signature.never_certain
        or match.doubts
        or match.missing
    ):
        return False
    return len(picks) > 2 and sum(pick.fit >= Fit.MAYBE for pick in picks.values()) > 1
