"""How to search a plant: the mix of moves, temperatures and penalties, all from its data."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from schedkit_lssp.line import Line
from schedkit_lssp.moves.steps import Kind
from schedkit_lssp.plant import Plant

# How often each move is drawn where runs are short, and where they are long.
_SHARES = {
    Kind.RELOT: (40, 2),
    Kind.CHANGE_MACHINE: (15, 1),
    Kind.EJECT: (20, 1),
    Kind.EXCHANGE: (10, 1),
    Kind.RESIZE: (2, 22),
    Kind.PASS_ON: (4, 18),
    Kind.DELAY: (4, 8),
    Kind.REORDER: (2, 10),
    Kind.RELOCATE: (1, 12),
    Kind.SWAP: (1, 5),
    Kind.MERGE: (1, 8),
    Kind.ADD: (1, 4),
    Kind.DROP: (0.5, 2),
    Kind.CHANGE_PRODUCT: (0.5, 2),
    Kind.PAUSE: (0, 4),
}
# Beside 100 of those, where the order of changeovers counts for nothing, and for everything.
# A splice shifts whole segments, which takes long and seldom pays while stock has any say.
_SPLICES, _BRIDGES = (2, 300), (1, 4)
# In units of one set-up plus one order held until the next. The LP polish does what colder would.
_HOTTEST, _COLDEST = (0.35, 3.2), (0.004, 0.02)
# Where changeovers are all that counts: in units of what sets a good one apart from the best.
_HOTTEST_SPLICE, _COLDEST_SPLICE = 0.6, 0.06
_SAMPLE = 2000
# A good plan uses one of a product's few cheapest changeovers.
_GOOD = 5
# A price this many times the usual one says "never", and must not set the scale.
_PROHIBITIVE = 20


class Regime(NamedTuple):
    shares: list[float]
    temperatures: tuple[float, float]
    runs: int
    """About how many runs a good plan has."""
    unit_penalty: float


def regimes(plant: Plant) -> list[Regime]:
    """Runs are short where a limit makes them so, and long where they may pause for free."""
    recipes = [(line, product) for line in plant.lines for product in line.recipes]
    recipes = recipes[:: len(recipes) // _SAMPLE + 1]
    makings = [line.recipes[product] for line, product in recipes]
    orders = [point for p in plant.wanted for point in plant.checkpoints[p] if point.quantity > 0]
    quantity = _mean(order.quantity for order in orders) or 1.0
    setups = [_good_setups(line, product) for line, product in recipes]
    setup, spread = usual_size(cost for cost, _ in setups), usual_size(more for _, more in setups)
    holding = usual_size(order.quantity * order.holding_cost for order in orders)
    late = usual_size(order.quantity * (order.late_cost or 0.0) for order in orders)
    unit_cost = usual_size(making.run_cost / making.rate for making in makings)
    money = (setup + holding) or 0.1 * (unit_cost * quantity + late) or 1.0
    largest = _mean(making.rate * making.max_run for making in makings) or math.inf
    # From 0 to 1: how much of what a move changes is the choice among changeovers.
    ordering = spread / (spread + holding + late / 10) if spread else 0.0
    sequenced = any(line.changeovers for line in plant.lines)
    more = {
        Kind.SPLICE: sequenced * (_SPLICES[0] + (_SPLICES[1] - _SPLICES[0]) * ordering**4),
        Kind.BRIDGE: sequenced * (_BRIDGES[0] + (_BRIDGES[1] - _BRIDGES[0]) * ordering**2),
    }

    def blend(usual: float, by_splices: float) -> float:
        return float((usual * money) ** (1 - ordering**2) * (by_splices * spread) ** ordering**2)

    short, long = (
        Regime(
            shares=[more[kind] if kind in more else _SHARES[kind][column] for kind in Kind],
            temperatures=(
                blend(_HOTTEST[column], _HOTTEST_SPLICE),
                blend(_COLDEST[column], _COLDEST_SPLICE),
            ),
            runs=math.ceil(len(orders) * max(0.5, quantity / largest)) + 1,
            unit_penalty=2 * (money / quantity + unit_cost),
        )
        for column in range(2)
    )
    if _mean(line.resumes(product, product) for line, product in recipes) > 0.5:
        return [long] if largest > 3 * quantity else [short, long]
    return [short] if largest < 5 * quantity else [short, long]


def _good_setups(line: Line, product: int) -> tuple[float, float]:
    """What a good changeover into the product costs, and how much more that is than the best."""
    own = line.recipes[product].setup.cost
    if line.changeovers is None:
        return own, 0.0
    slot = line.changeovers.slots[product]
    costs = line.changeovers.costs[:-1, slot].tolist()
    good = sorted(cost for cost in costs[:slot] + costs[slot + 1 :] if cost < math.inf)[:_GOOD]
    good = [cost for cost in good if cost <= _PROHIBITIVE * (good[len(good) // 2 - 1] or math.inf)]
    return (_mean(good) or own, _mean(good) - good[0]) if good else (own, 0.0)


def usual_size(values: Iterable[float]) -> float:
    """The mean, with what is prohibitive cut down."""
    listed = list(values)
    most = _PROHIBITIVE * statistics.median_low([value for value in listed if value] or [0.0])
    return _mean(min(value, most) for value in listed)


def _mean(values: Iterable[float]) -> float:
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else 0.0
