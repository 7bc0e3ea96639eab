"""How the chosen tables go together: their names, and what they count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from schedkit.core.schema import tables_of
from schedkit.core.tables import name_tables
from schedkit.files.drafting.contents import bare
from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.lines import few, samples, setting
from schedkit.files.drafting.match import Match, Pick
from schedkit.files.drafting.proposal import Proposal
from schedkit.files.drafting.units import counted_in, units_of


def join_tables(proposal: Proposal) -> None:
    for table in name_tables(proposal.model):
        _compare_names(proposal, table)
    _compare_units(proposal)
    proposal.matches += list(_attributes(proposal))
    for table in name_tables(proposal.model):
        proposal.matches += list(_completions(proposal, table))
    _offer_stock(proposal)


def _compare_names(proposal: Proposal, table: str) -> None:
    """A table that shares no name with the main ones is about other things, or spelt apart."""
    for match in sorted(proposal.live(), key=lambda match: match.table != table):
        # Stock may be that of materials, which only the bill of materials names.
        tables = [*proposal.main, *(["materials"] if match.table == table else [])]
        main = [m for m in proposal.live() if m.table in tables and m.source is not match.source]
        known = {name for m in main for column in m.naming(table) for name in m.names(column)}
        if match.table not in (table, *proposal.main) and known:
            known |= _listed(proposal.live(table))
        for column in (c for c in match.naming(table) if known and c != "material"):
            own = match.names(column)
            if own and known.isdisjoint(_listed([match]) if match.table == table else own):
                where = few(str(m.source) for m in main if m.naming(table))
                told = f"no name such as {samples(own.values())} is in {where}"
                is_padded = not set(map(bare, known)).isdisjoint(map(bare, own))
                is_kept = is_padded or match.table in proposal.main
                if column in match.picks and (is_kept or not match.shapes[column].required):
                    match.picks[column].checks.append(told + ", but for leading zeros" * is_padded)
                else:
                    match.doubts.append(told)


def _listed(matches: Sequence[Match]) -> set[str]:
    """The names in a table of names, with those of its groups."""
    columns = ((m, name) for m in matches for name in m.picks if m.shapes[name].kind == "text")
    return {one for m, name in columns if not m.shapes[name].column.source for one in m.names(name)}


def _compare_units(proposal: Proposal) -> None:
    """Where one export counts kilograms or metres, another's bare numbers may count pieces."""
    counted, unmarked = [], []
    for match in proposal.live():
        units = list(units_of(match))
        for name in [*match.picks, *([match.matrix.figure] if match.matrix else [])]:
            if match.shapes[name].column.unit in ("units", "units per hour"):
                counted.append(counted_in(match, units, name))
                if not counted[-1] and name in match.picks and all(u.name != name for u in units):
                    unmarked.append(match.picks[name])
    if unit := next(filter(None, counted), None):
        for pick in (pick for pick in unmarked if pick.meaning != "piece_time"):
            pick.checks.append(f"taken to count {unit}, as another export does")


def _attributes(proposal: Proposal) -> Iterator[Match]:
    """Columns such as Colour, whose header another table uses as the name of an attribute."""
    row_type = tables_of(proposal.model).get("attributes")
    if row_type is None or proposal.live("attributes"):
        return
    names = {
        key: name for match in proposal.live() for key, name in match.names("attribute").items()
    }
    for source in proposal.sources:
        key = next((column for column in source.columns if column.means("product")), None)
        for column in source.columns:
            if key and (name := names.pop(column.header.casefold(), None)):
                picks = {"product": Pick(key), "value": Pick(column)}
                match = Match(source, "attributes", row_type, picks)
                match.lines.append(setting("values.attribute", name))
                proposal.filter_rows(match)
                yield match


def _completions(proposal: Proposal, table: str) -> Iterator[Match]:
    """A table of names must have all that the others use, so those it lacks are taken from them."""
    own = proposal.live(table)
    listed = _listed(own)
    for match in (match for match in proposal.live() if own and match.table != table):
        for name in (name for name in match.naming(table) if name in match.picks):
            pick, names = match.picks[name], match.names(name)
            if pick.column.header and not names.keys() <= listed:
                listed |= names.keys()
                key = Pick(pick.column, Fit.SURE, checks=list(pick.checks), joined=pick.joined)
                yield replace(
                    own[0],
                    source=match.source,
                    picks={own[0].row_type.key[0]: key},
                    offers={},
                    file_check="",
                    filters=match.filters,
                    fill_down=match.fill_down,
                    is_grouped=False,
                    lines=[],
                )


def _offer_stock(proposal: Proposal) -> None:
    has_stock = any("initial_stock" in match.picks for match in proposal.matches)
    for match in (m for m in proposal.live() if has_stock and "kind" in m.shapes):
        if "kind" not in match.picks and "sale" in match.shapes["kind"].choices:
            check = "without this, each order is made in full, whatever is in stock"
            match.lines.append(setting("values.kind", "sale", check, is_live=False))
