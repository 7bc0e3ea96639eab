"""How to search a plant: the mix of moves, temperatures and penalties, all from its data."""

import math
import os
from collections.abc import Iterable
from typing import NamedTuple

from schedkit_lssp.moves.steps import Kind
from schedkit_lssp.plant import Plant

_SHORT_RUNS = {
    Kind.RELOT: 40,
    Kind.CHANGE_MACHINE: 15,
    Kind.EJECT: 20,
    Kind.EXCHANGE: 8,
    Kind.RESIZE: 2,
    Kind.PASS_ON: 4,
    Kind.DELAY: 4,
    Kind.REORDER: 2,
    Kind.RELOCATE: 1,
    Kind.SWAP: 1,
    Kind.MERGE: 1,
    Kind.ADD: 1,
    Kind.DROP: 0.5,
    Kind.CHANGE_PRODUCT: 0.5,
}
_LONG_RUNS = {
    Kind.RELOT: 2,
    Kind.CHANGE_MACHINE: 1,
    Kind.EJECT: 1,
    Kind.EXCHANGE: 1,
    Kind.RESIZE: 22,
    Kind.PASS_ON: 18,
    Kind.DELAY: 8,
    Kind.REORDER: 10,
    Kind.RELOCATE: 12,
    Kind.SWAP: 5,
    Kind.MERGE: 8,
    Kind.ADD: 4,
    Kind.DROP: 2,
    Kind.CHANGE_PRODUCT: 2,
    Kind.PAUSE: 4,
}


class Regime(NamedTuple):
    shares: list[float]
    temperatures: tuple[float, float]
    runs: int
    """About how many runs a good plan has."""
    unit_penalty: float


def regimes(plant: Plant) -> list[Regime]:
    """Runs are short where a limit makes them so, and long where they may pause for free."""
    recipes = [(line, product) for line in plant.lines for product in line.recipes]
    orders = [
        (after.demanded - before, after)
        for own in plant.checkpoints
        for placed in [[point for point in own if point.demanded > 0]]
        for before, after in zip([0.0, *(point.demanded for point in placed)], placed, strict=False)
    ]
    quantity = _mean(amount for amount, _ in orders) or 1.0
    setup = _mean(
        _mean(
            line.setup(other, product).cost for other in list(line.recipes)[:20] if other != product
        )
        or line.recipes[product].setup.cost
        for line, product in recipes[:2000]
    )
    holding = _mean(amount * point.holding_cost for amount, point in orders)
    making = _mean(line.recipes[p].run_cost / line.recipes[p].rate for line, p in recipes)
    late = _mean(amount * (point.late_cost or 0.0) for amount, point in orders)
    money = (setup + holding) or 0.1 * (making * quantity + late) or 1.0
    unit_penalty = 2 * money / quantity + 2 * making
    largest = (
        _mean(line.recipes[p].rate * line.recipes[p].max_run for line, p in recipes) or math.inf
    )
    runs = math.ceil(len(orders) * max(0.5, quantity / largest)) + 1
    e = lambda k, d: float(os.environ.get(k, d))
    mix = lambda m: [e("M_" + kind.name, m.get(kind, 0)) for kind in Kind]
    short = Regime(
        mix(_SHORT_RUNS), (money * e("SH", 0.15), money * e("SC", 0.01)), runs, unit_penalty
    )
    long = Regime(
        mix(_LONG_RUNS), (money * e("LH", 0.4), money * e("LC", 0.001)), runs, unit_penalty
    )
    if _mean(line.resumes(product, product) for line, product in recipes) > 0.5:
        return [long] if largest > 3 * quantity else [short, long]
    return [short] if largest < 5 * quantity else [short, long]


def _mean(values: Iterable[float]) -> float:
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else 0.0
