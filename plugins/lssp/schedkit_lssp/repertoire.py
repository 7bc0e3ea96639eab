"""Which of a machine's recipes matter, and the set-ups between them.

A plant may list 200 products and order 50. The others can only help as a way between two products.
"""

import math
from collections.abc import Mapping, Sequence, Set
from typing import Any

from schedkit_lssp.cost import LsspEvaluator, own_setup
from schedkit_lssp.line import NO_PRODUCT, Line, Making, Matrix, Setup, whole_lots
from schedkit_lssp.model import Recipe

_MOST_BRIDGES = 8


def fill_repertoire(
    line: Line, recipes: Mapping[int, Recipe], wanted: Set[int], checker: LsspEvaluator
) -> None:
    """Set the line's `recipes`, `changeovers` and `trimmed`."""
    recipes = {
        product: recipe for product, recipe in recipes.items() if _fits_a_lot(recipe, checker)
    }
    kept = [product for product in recipes if product in wanted]
    if not kept or not checker.changeovers.matter(line.name):
        for product in kept:
            setup = Setup(*checker.setup(None, recipes[product])[:2])
            line.recipes[product] = _making(recipes[product], setup, setup, checker)
        return
    import numpy as np

    spare = [product for product in recipes if product not in wanted]
    if len(spare) <= _MOST_BRIDGES:
        kept, spare = list(recipes), []
    times, costs = _matrices(line, recipes, [*kept, *spare], kept, checker)
    if spare and (bridges := _bridges(line, recipes, kept, spare, costs, checker)):
        kept, spare = [*kept, *bridges], [product for product in spare if product not in bridges]
        times, costs = _matrices(line, recipes, [*kept, *spare], kept, checker)
    befores = np.array([*kept, *spare, line.product])[:, None]
    allowed = np.isfinite(costs)
    others = allowed & (befores != np.array(kept)) & (befores != NO_PRODUCT)
    setups, switches = _least(times, costs, allowed), _least(times, costs, others)
    for product, setup, switch in zip(kept, setups, switches, strict=True):
        if setup.cost < math.inf:
            switch = switch if switch.cost < math.inf else setup
            line.recipes[product] = _making(recipes[product], setup, switch, checker)
    usable = [slot for slot, product in enumerate(kept) if product in line.recipes]
    among = np.ix_([*usable, -1], usable)
    slots = {product: slot for slot, product in enumerate(line.recipes)}
    line.changeovers, line.trimmed = Matrix(slots, times[among], costs[among]), bool(spare)


def _fits_a_lot(recipe: Recipe, checker: LsspEvaluator) -> bool:
    lot_size, nothing = checker.lot_sizes[recipe.product], Setup(0.0, 0.0)
    return lot_size is None or _making(recipe, nothing, nothing, checker).max_run > 0


def _making(recipe: Recipe, setup: Setup, switch: Setup, checker: LsspEvaluator) -> Making:
    rate = checker.rate(recipe.machine, recipe.product)
    lot = (checker.lot_sizes[recipe.product] or 0.0) / rate
    least, most = recipe.run_limits(checker.machines[recipe.machine])
    least, most = max(whole_lots(least, lot, math.ceil), lot), whole_lots(most, lot, math.floor)
    return Making(rate, recipe.hourly_cost, setup, switch, least, most, lot)


def _matrices(
    line: Line,
    recipes: Mapping[int, Recipe],
    befores: Sequence[int],
    afters: Sequence[int],
    checker: LsspEvaluator,
) -> tuple[Any, Any]:
    """With one more row, for what the line is set up for."""
    own = None if line.product == NO_PRODUCT else checker.problem.products[line.product].product
    names = [*(recipes[product].product for product in befores), own]
    return checker.changeovers.matrices(line.name, names, [own_setup(recipes[p]) for p in afters])


def _least(times: Any, costs: Any, among: Any) -> list[Setup]:
    least = (
        matrix.min(axis=0, where=among, initial=math.inf).tolist() for matrix in (times, costs)
    )
    return [Setup(*pair) for pair in zip(*least, strict=True)]


def _bridges(
    line: Line,
    recipes: Mapping[int, Recipe],
    kept: list[int],
    spare: list[int],
    costs: Any,
    checker: LsspEvaluator,
) -> list[int]:
    """The few spare products that lead round the most forbidden pairs."""
    import numpy as np

    barred = np.isinf(costs[[*range(len(kept)), -1]]).astype(float)
    if not barred.any():
        return []
    into = np.isfinite(_matrices(line, recipes, kept, spare, checker)[1])
    out_of = np.isfinite(costs[len(kept) : -1])
    helps = ((into.T @ barred) * out_of).sum(axis=1)
    return [spare[at] for at in np.argsort(-helps, kind="stable")[:_MOST_BRIDGES] if helps[at]]
