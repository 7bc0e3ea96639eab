"""How to search a plant: the mix of moves, temperatures and penalties, all from its data."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from schedkit_lssp.checkpoints import Checkpoint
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
# In units of one set-up plus one order held until the next. The LP polish does what colder would.
_HOTTEST, _COLDEST = (0.35, 1.3), (0.004, 0.01)
_SAMPLE = 2000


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
    orders = [order for p in plant.wanted for order in _orders(plant.checkpoints[p])]
    quantity = _mean(amount for amount, _ in orders) or 1.0
    setup = _mean(_usual_setup(line, product) for line, product in recipes)
    holding = _mean(amount * point.holding_cost for amount, point in orders)
    late = _mean(amount * (point.late_cost or 0.0) for amount, point in orders)
    unit_cost = _mean(making.run_cost / making.rate for making in makings)
    money = (setup + holding) or 0.1 * (unit_cost * quantity + late) or 1.0
    largest = _mean(making.rate * making.max_run for making in makings) or math.inf
    short, long = (
        Regime(
            shares=[_SHARES[kind][column] for kind in Kind],
            temperatures=(_HOTTEST[column] * money, _COLDEST[column] * money),
            runs=math.ceil(len(orders) * max(0.5, quantity / largest)) + 1,
            unit_penalty=2 * (money / quantity + unit_cost),
        )
        for column in range(2)
    )
    if _mean(line.resumes(product, product) for line, product in recipes) > 0.5:
        return [long] if largest > 3 * quantity else [short, long]
    return [short] if largest < 5 * quantity else [short, long]


def _orders(checkpoints: list[Checkpoint]) -> Iterable[tuple[float, Checkpoint]]:
    return ((point.quantity, point) for point in checkpoints if point.quantity > 0)


def _usual_setup(line: Line, product: int) -> float:
    others = [other for other in list(line.recipes)[:20] if other != product]
    costs = (line.setup(other, product).cost for other in others)
    changing = _mean(cost for cost in costs if cost < math.inf)
    return changing or line.recipes[product].setup.cost


def _mean(values: Iterable[float]) -> float:
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else 0.0
