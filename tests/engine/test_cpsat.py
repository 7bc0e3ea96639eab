import math
from types import SimpleNamespace

from schedkit import Evaluation, Violation
from schedkit.engine.cpsat import RepairSettings, repair
from tests.solvers.helpers import run_on

# Items must weigh 10.5 in all. By hand, the cheapest are the last two: 3.4 + 7.2 for 8.
WEIGHTS, PRICES = (2.5, 5.1, 4.3, 3.4, 7.2), (3, 6, 4, 2.5, 5.5)


def evaluate(plan):
    short = 10.5 - sum(weight * taken for weight, taken in zip(WEIGHTS, plan.taken, strict=True))
    cost = sum(price * taken for price, taken in zip(PRICES, plan.taken, strict=True))
    return Evaluation({"price": cost}, [Violation("light", "", short, "")] if short > 0 else [])


def some_items(model, plan, size, rng):
    freed = rng.sample(range(5), math.ceil(5 * size))
    taken = [
        model.integer(*((0, 1) if item in freed else (now, now)), now)
        for item, now in enumerate(plan.taken)
    ]
    short = model.integer(0, 110)
    model.at_least([*zip(WEIGHTS, taken, strict=True), (0.1, short)], 10.5)
    model.charge([*zip(PRICES, taken, strict=True), (100, short)])
    return lambda value: SimpleNamespace(taken=tuple(map(value, taken)))


def repaired(iterations, fragments, **options):
    plugin = SimpleNamespace(
        evaluator=lambda _: SimpleNamespace(evaluate=evaluate),
        construct=lambda *_: SimpleNamespace(taken=(0,) * 5),
        offers=lambda _: False,
        fragments=lambda _: fragments,
    )
    run, board = run_on(SimpleNamespace(frozen=None), iterations, plugin=plugin)
    repair(run, RepairSettings(rows=1), **options)
    return run, board


def test_fragments_grow_until_they_reach_the_optimum():
    run, _ = repaired(200_000, {"some": some_items})
    assert run.best.taken == (0, 0, 0, 1, 1)


def test_repair_can_stop_at_the_first_feasible_plan():
    run, board = repaired(10**6, {"some": some_items}, until_feasible=True)
    assert board.rank.excess == 0
    assert not run.done


def test_a_fragment_with_nothing_to_free_still_uses_up_the_budget():
    run, board = repaired(50_000, {"nothing": lambda *_: None})
    assert run.done
    assert not board.moves
