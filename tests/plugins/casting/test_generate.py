import itertools
from random import Random

import pytest

import schedkit
from schedkit_casting.generate import can_meet_first_day
from tests.plugins.casting.helpers import KINDS, foundry, furnace_plans, recipe


def test_instances_have_the_papers_figures():
    problem = schedkit.generate("casting", settings={"days": 15, "furnaces": 5, "alloys": 8})
    assert (len(problem.recipes), len(problem.demand)) == (40, 120)
    assert {row.quantity for row in problem.demand} == set(range(11))
    assert all(500 <= row.holding_cost <= 600 for row in problem.alloys)
    assert {row.idle_cost for row in problem.furnaces} == {200}
    assert len({(row.furnace, row.rate) for row in problem.recipes}) == 5
    for row in problem.recipes:
        assert (row.batch_hours, row.run_cost) == (5, 1000)
        assert row.rate in (1, 1.5, 2)
        assert [getattr(row, f"hours_from_{kind}") for kind in KINDS] == [7, 3, 4, 2, 3]
        assert [getattr(row, f"cost_from_{kind}") / 5000 for kind in KINDS] == [7, 3, 4, 2, 3]


def test_the_first_day_is_judged_as_brute_force_judges_it():
    names = "ABCD"
    cold = foundry(
        alloys=[{"alloy": name, "holding_cost": 1} for name in names],
        recipes=[recipe("F", name) for name in names],
    )
    sequences = itertools.product(names, repeat=3)
    # Starting every batch as early as it can casts the most by midnight.
    firsts = (next(furnace_plans(cold, cold.furnaces[0], list(order)))[0] for order in sequences)
    hours = {
        tuple(sum(min(row[5], 24) - row[4] for row in rows if row[1] == name) for name in names)
        for rows in firsts
    }
    rng, verdicts = Random(1), []
    for _ in range(150):
        rates, due = rng.choices([1, 1.5, 2], k=2), [rng.randint(0, 10) for _ in names]
        verdicts.append(
            any(
                all(rates[0] * x + rates[1] * y >= q for x, y, q in zip(a, b, due, strict=True))
                for a, b in itertools.product(hours, repeat=2)
            )
        )
        assert can_meet_first_day(rates, due) == verdicts[-1]
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("size", [{"furnaces": 1, "alloys": 30}, {"days": 3000, "alloys": 300}])
def test_impossible_sizes_are_refused(size):
    with pytest.raises(schedkit.InputError):
        schedkit.generate("casting", settings=size)
