"""Brings the numbers whose unit is the user's choice, such as kg or t, to one unit."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import shapes_of
from schedkit.files.values.cell import Amount
from schedkit.files.values.unit_names import Term, parse_unit
from schedkit.files.values.units import Free, convertible, free_families

Records = Mapping[str | None, tuple[type[BaseModel], Sequence[dict[str, Any]]]]
"""Each table's class and rows. The settings are the one row under None."""
Place = tuple[str | None, str]

UNIT_SETTING = "quantity_unit"


def agree_units(records: Records) -> list[Fault]:
    """Replace each Amount by its number in the common unit. Returns the doubts."""
    model, (settings,) = records[None]
    seen, bare = _survey(records)
    targets, doubts = {}, []
    for family, places in seen.items():
        chosen = settings.get(UNIT_SETTING) if family == "quantity" else None
        target = targets[family] = _target(places, chosen, records)
        others = {term for terms in places.values() for term in terms if term != target}
        if not others or not all(convertible(term, target) for term in others):
            continue
        names = " and ".join(sorted(term.name for term in others))
        told = f"{names} were converted to {target.name}"
        if family == "quantity" and UNIT_SETTING in model.model_fields:
            settings[UNIT_SETTING] = chosen or target.name
        else:
            doubts.append(Fault(told))
        for table, name in () if chosen else bare.get(family, ()):
            message = f"has no unit, and is taken to be in {target.name}: {told}"
            doubts.append(Fault(message, table, None, name))
    for table, name in {place for places in seen.values() for place in places}:
        _convert(records[table][1], name, targets)
    return doubts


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


def _convert(rows: Sequence[dict[str, Any]], name: str, targets: Mapping[str, Term]) -> None:
    factors: dict[tuple[Free, ...], tuple[int, int] | BadCell] = {}
    for row in rows:
        if type(cell := row.get(name)) is Amount:
            factor = factors.get(cell.free) or factors.setdefault(
                cell.free, _factor(cell.free, targets)
            )
            row[name] = factor if isinstance(factor, BadCell) else _times(cell.number, *factor)


def _factor(free: tuple[Free, ...], targets: Mapping[str, Term]) -> tuple[int, int] | BadCell:
    factor = Fraction(1)
    for part in free:
        term, target = part.term, targets[part.family]
        if not convertible(term, target):
            return BadCell(
                f"is in {term.name}, which cannot be converted to the {target.name} of the rest"
            )
        factor *= (term.size / target.size) ** part.power
    return factor.as_integer_ratio()


def _times(number: float, above: int, below: int) -> float:
    return number if above == below else number * above / below
