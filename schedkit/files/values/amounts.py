"""Brings the numbers whose unit is the user's choice, such as kg or t, to one unit."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.values.cell import Amount
from schedkit.files.values.spellings import respell
from schedkit.files.values.unit_names import Term, parse_unit
from schedkit.files.values.units import Free, convertible, free_families

Records = Mapping[str | None, tuple[type[BaseModel], Sequence[dict[str, Any]]]]
"""Each table's class and rows. The settings are the one row under None."""
Place = tuple[str | None, str]

UNIT_SETTING = "quantity_unit"
_MOST_NAMED = 5
_BY_QUERY = ". A link's `query` can convert it, with a factor for each product"


class Agreed(NamedTuple):
    doubts: list[Fault]
    notes: list[str]


def agree_units(records: Records) -> Agreed:
    """Replace each Amount by its number in the common unit, or in that of its product."""
    model, (settings,) = records[None]
    seen, bare = _survey(records)
    chosen = settings.get(UNIT_SETTING)
    targets = {
        family: _target(places, chosen if family == "quantity" else None, records)
        for family, places in seen.items()
    }
    agreed, apart = Agreed([], []), _counts_apart(records, seen.get("quantity", {}))
    for family, places in seen.items():
        is_quantity = family == "quantity"
        if (is_quantity and apart) or not (told := _conversions(places, targets[family])):
            continue
        if is_quantity and UNIT_SETTING in model.model_fields:
            settings[UNIT_SETTING] = chosen or targets[family].name
        else:
            agreed.doubts.append(Fault(told))
        if not (is_quantity and chosen):
            agreed.doubts.extend(_unmarked(bare.get(family, ()), targets[family], told))
    if apart:
        _agree_by_product(records, targets, agreed)
    else:
        rest = "the rest"
        if chosen and getattr(model, "units_by", None):
            rest = f"{UNIT_SETTING}; without that setting, each product has its own unit"
        _convert_all(records, seen, targets, rest)
    return agreed


def _counts_apart(records: Records, places: Mapping[Place, Counter[Term]]) -> bool:
    """Whether each product keeps its unit. One unit serves all where that changes no meaning."""
    model, (settings,) = records[None]
    terms = list({term for own in places.values() for term in own})
    if not getattr(model, "units_by", None) or settings.get(UNIT_SETTING) or len(terms) < 2:
        return False
    return not all(convertible(term, terms[0]) for term in terms) or bool(_ratios(records))


def _ratios(records: Records) -> dict[Place, list[str]]:
    """The amounts of one product for a unit of another, each with the columns that name the two."""
    products, ratios = getattr(records[None][0], "units_by", None), {}
    for table, (owner, rows) in records.items():
        shapes = shapes_of(owner)
        naming = [name for name, shape in shapes.items() if shape.column.source == products]
        if rows and naming[1:] and "quantity" in shapes and not shapes["quantity"].column.unit:
            ratios[table, "quantity"] = naming
    return ratios


def _agree_by_product(records: Records, common: Mapping[str, Term], agreed: Agreed) -> None:
    model, (settings,) = records[None]
    respell(model, settings, model, settings)
    key = tables_of(model)[getattr(model, "units_by", "")].key[0]
    groups: dict[str | None, dict[str | None, tuple[type[BaseModel], list[dict[str, Any]]]]] = {}
    for table, (owner, rows) in records.items():
        for row in rows:
            name = row[key] if isinstance(row.get(key), str) else None
            groups.setdefault(name, {}).setdefault(table, (owner, []))[1].append(row)
    related = {
        place: {
            row.get(column)
            for row in records[place[0]][1]
            for column in naming
            if type(row.get(column)) is str
        }
        for place, naming in _ratios(records).items()
    }
    converted, unmarked = [], dict[Place, list[str]]()
    for name, own in groups.items():
        (seen, bare), targets = _survey(own), dict(common)
        if places := seen.get("quantity"):
            target = targets["quantity"] = _target(places, None, own)
            if told := _conversions(places, target):
                converted.append(f"for {name!r}, {told}")
                ratios = (place for place, names in related.items() if name in names)
                for place in (*bare.get("quantity", ()), *ratios):
                    unmarked.setdefault(place, []).append(f"{target.name} for {name!r}")
        _convert_all(own, seen, targets, "the rest" if name is None else repr(name))
    agreed.notes.append(f"Each {key} has its own unit{': ' * bool(converted)}{_few(converted)}.")
    for (table, column), units in unmarked.items():
        message = (
            f"has no unit, and is taken to be in {_few(units)}, to which others were converted"
        )
        agreed.doubts.append(Fault(message, table, None, column))


def _few(texts: Sequence[str]) -> str:
    more = f"; and {len(texts) - _MOST_NAMED:,} more" if texts[_MOST_NAMED:] else ""
    return "; ".join(texts[:_MOST_NAMED]) + more


def _conversions(places: Mapping[Place, Counter[Term]], target: Term) -> str | None:
    """In words, if there are any and all can be made."""
    others = {term for terms in places.values() for term in terms if term != target}
    if not others or not all(convertible(term, target) for term in others):
        return None
    return f"{' and '.join(sorted(term.name for term in others))} were converted to {target.name}"


def _unmarked(places: Iterable[Place], target: Term, told: str) -> list[Fault]:
    message = f"has no unit, and is taken to be in {target.name}: {told}"
    return [Fault(message, table, None, name) for table, name in places]


def _survey(
    records: Records,
) -> tuple[dict[str, dict[Place, Counter[Term]]], dict[str, list[Place]]]:
    """By family: the units in each column, and the columns in which some number has none."""
    seen: dict[str, dict[Place, Counter[Term]]] = {}
    bare: dict[str, list[Place]] = {}
    for table, (owner, rows) in records.items():
        present = set().union(*rows)
        for name, shape in shapes_of(owner).items():
            families = free_families(shape.column.unit) if name in present else set()
            cells = [cell for row in rows if (cell := row.get(name))] if families else []
            units = Counter(cell.free if type(cell) is Amount else () for cell in cells)
            for free, count in units.items():
                for part in free:
                    places = seen.setdefault(part.family, {})
                    places.setdefault((table, name), Counter())[part.term] += count
            for family in families:
                if any(family not in (part.family for part in free) for free in units):
                    bare.setdefault(family, []).append((table, name))
    return seen, bare


def _target(places: dict[Place, Counter[Term]], chosen: object, records: Records) -> Term:
    """Unless one is chosen, that of the orders: the column with the plainest unit and most rows."""
    if isinstance(chosen, str) and len(terms := parse_unit(chosen).above) == 1:
        return terms[0]._replace(measure="count") if terms[0].measure == "unknown" else terms[0]

    def merit(place: Place) -> tuple[bool, bool, int]:
        shape = shapes_of(records[place[0]][0])[place[1]]
        return not parse_unit(shape.column.unit).below, shape.required, places[place].total()

    return places[max(places, key=merit)].most_common(1)[0][0]


def _convert_all(
    records: Records, seen: Mapping[str, Iterable[Place]], targets: Mapping[str, Term], whose: str
) -> None:
    """`whose` is what the target for quantities belongs to, for a fault."""
    for table, name in {place for places in seen.values() for place in places}:
        _convert(records[table][1], name, targets, whose)


def _convert(
    rows: Sequence[dict[str, Any]], name: str, targets: Mapping[str, Term], whose: str
) -> None:
    factors: dict[tuple[Free, ...], tuple[int, int] | BadCell] = {}
    for row in rows:
        if type(cell := row.get(name)) is Amount:
            factor = factors.get(cell.free) or factors.setdefault(
                cell.free, _factor(cell.free, targets, whose)
            )
            row[name] = factor if isinstance(factor, BadCell) else _times(cell.number, *factor)


def _factor(
    free: tuple[Free, ...], targets: Mapping[str, Term], whose: str
) -> tuple[int, int] | BadCell:
    factor = Fraction(1)
    for part in free:
        term, target = part.term, targets[part.family]
        if not convertible(term, target):
            owner = whose if part.family == "quantity" else "the rest"
            advice = _BY_QUERY if part.family == "quantity" else ""
            return BadCell(
                f"is in {term.name}, which cannot be converted to the {target.name} of {owner}"
                + advice
            )
        factor *= (term.size / target.size) ** part.power
    return factor.as_integer_ratio()


def _times(number: float, above: int, below: int) -> float:
    return number if above == below else number * above / below
