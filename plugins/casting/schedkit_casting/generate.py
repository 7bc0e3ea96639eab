"""The random instances of the paper's section 5."""

from collections.abc import Sequence
from random import Random
from typing import Annotated

from pydantic import Field

from schedkit import Column, InputError, Settings
from schedkit_casting.model import (
    MOST_DAYS,
    MOST_DAYS_IN_ALL,
    Alloy,
    Demand,
    Foundry,
    Furnace,
    Recipe,
)

_RATES = (1.0, 1.5, 2.0)
_BATCH_HOURS = 5
_SETUP_HOURS = {"off": 7, "idle_same": 3, "idle_other": 4, "on_same": 2, "on_other": 3}
_RUN_COST, _IDLE_COST = 1000, 200
# The hours that a cold furnace can cast on day 1, by alloy: of one alloy, of two, or of three.
_FIRST_DAYS = ((5, 5, 1), (7, 5), (10, 2), (13,))
_MOST_DRAWS = 300
_MOST_TRIALS = 3000


class GenerateSettings(Settings):
    days: Annotated[int, Field(ge=1, le=MOST_DAYS), Column("The length of the plan.")] = 7
    furnaces: Annotated[int, Field(ge=1, le=200), Column("How many furnaces.")] = 3
    alloys: Annotated[int, Field(ge=1, le=400), Column("How many alloys.")] = 5


def generate(rng: Random, size: GenerateSettings) -> Foundry:
    if size.days * max(size.alloys, size.furnaces) > MOST_DAYS_IN_ALL:
        raise InputError(f"days × alloys and days × furnaces may be {MOST_DAYS_IN_ALL:,} at most")
    rates, first_day = _first_day(rng, size)
    furnaces = [f"F{number}" for number in range(1, size.furnaces + 1)]
    alloys = [f"A{number}" for number in range(1, size.alloys + 1)]
    recipe = {"batch_hours": _BATCH_HOURS, "run_cost": _RUN_COST}
    for kind, hours in _SETUP_HOURS.items():
        recipe |= {f"hours_from_{kind}": hours, f"cost_from_{kind}": _BATCH_HOURS * hours * 1000}
    return Foundry(
        days=size.days,
        alloys=tuple(Alloy(alloy=name, holding_cost=rng.randint(500, 600)) for name in alloys),
        furnaces=tuple(Furnace(furnace=name, idle_cost=_IDLE_COST) for name in furnaces),
        recipes=tuple(
            Recipe(furnace=furnace, alloy=alloy, rate=rate, **recipe)
            for furnace, rate in zip(furnaces, rates, strict=True)
            for alloy in alloys
        ),
        demand=tuple(
            Demand(alloy=alloy, day=day, quantity=first if day == 1 else rng.randint(0, 10))
            for alloy, first in zip(alloys, first_day, strict=True)
            for day in range(1, size.days + 1)
        ),
    )


def _first_day(rng: Random, size: GenerateSettings) -> tuple[list[float], list[int]]:
    """Rates and the demand of day 1, drawn again until cold furnaces can meet it."""
    for _ in range(_MOST_DRAWS):
        rates = [rng.choice(_RATES) for _ in range(size.furnaces)]
        demand = [rng.randint(0, 10) for _ in range(size.alloys)]
        if can_meet_first_day(rates, demand):
            return rates, demand
    raise InputError(
        f"in {_MOST_DRAWS} draws, {size.furnaces} cold furnaces never met day 1 for "
        f"{size.alloys} alloys; ask for about one furnace for every two alloys"
    )


def can_meet_first_day(rates: Sequence[float], demand: Sequence[float]) -> bool:
    """Backtracking over which share of which furnace's day goes to the largest open demand.

    True is certain. So is False, unless the search gave up.
    """
    start = tuple(sorted(rates)), (), tuple(sorted(due for due in demand if due > 0))
    waiting: list[tuple[tuple[float, ...], ...]] = [start]
    seen: set[object] = set()
    while waiting and len(seen) < _MOST_TRIALS:
        cold, shares, open_demand = case = waiting.pop()
        if not open_demand:
            return True
        too_many = len(open_demand) > 3 * len(cold) + len(shares)
        if case in seen or too_many or sum(open_demand) > 13 * sum(cold) + sum(shares):
            continue
        seen.add(case)
        *others, due = open_demand
        sources = [(cold, shares, share) for share in set(shares)]
        for rate in set(cold):
            for pattern in _FIRST_DAYS:
                opened = (*shares, *(rate * hours for hours in pattern))
                sources += [(_without(cold, rate), opened, rate * hours) for hours in set(pattern)]
        # The last is tried first: the smallest share that covers the demand, from a lit furnace.
        sources.sort(key=lambda s: (s[2] >= due, len(s[0]), -abs(s[2] - due), len(s[1]), s))
        for still_cold, pool, share in sources:
            left = [*others, due - share] if share < due else others
            waiting.append((still_cold, _without(pool, share), tuple(sorted(left))))
    return False


def _without(values: Sequence[float], value: float) -> tuple[float, ...]:
    rest = sorted(values)
    rest.remove(value)
    return tuple(rest)
