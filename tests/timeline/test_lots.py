import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.timeline import LotSizing


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_the_dynamic_program_against_every_choice_of_lots(rng):
    needs = list(itertools.accumulate(rng.randint(0, 2) for _ in range(2)))
    holding, late = [rng.randint(0, 3) for _ in needs], [rng.choice([None, 9]) for _ in needs]
    totals = [rng.randint(2, 5) for _ in range(4)]
    lots = [(rng.randrange(2), rng.randint(1, total), total, rng.randint(1, 9)) for total in totals]
    relaxation = LotSizing([[(0, 1)]], horizon=1, buckets=1)
    relaxation.add_item(1.0, needs, holding, late)
    relaxation.offer(0, *zip(*lots, strict=True), hours=1, earliest=0, latest=0)

    def cost(counts):
        chosen = [lot for lot, count in zip(lots, counts, strict=True) for _ in range(count)]
        paid = sum(lot[3] for lot in chosen)
        for index, need in enumerate(needs):
            made = sum(
                early if due == index else total for due, early, total, _ in chosen if due <= index
            )
            stock = made - need
            paid += holding[index] * stock if stock >= 0 else -stock * (late[index] or math.inf)
        return paid

    best = min(map(cost, itertools.product(range(5), repeat=len(lots))))
    value, overuse = relaxation.solve(np.zeros(relaxation.size))
    assert value <= best
    if value < math.inf and overuse[0] + 1 <= 2:
        assert value == best, "only three lots across one due time are relaxed"


def test_a_lot_slides_to_the_cheapest_hours_and_pays_rent():
    relaxation = LotSizing([[(0, 4)]], horizon=4, buckets=4, fixed_cost=100, most_lots=[3])
    relaxation.add_item(1.0, [1], [0], [None])
    relaxation.offer(0, 0, 1, 1, cost=10, hours=1.5, earliest=0, latest=2.5)
    value, overuse = relaxation.solve(np.array([9.0, 4.0, 1.0, 6.0, 2.0]))
    # From hour 1.5 to 3 the rent is 2 + 1; all hours are worth 20; two lots to spare are worth 4.
    assert value == pytest.approx(100 + 10 + 3 - 20 - 4)
    assert overuse == pytest.approx([-1, -0.5, 0, -1, -2])


def test_the_grid_divides_the_data_or_there_is_none():
    assert LotSizing.grid([1.5, 2, 0.1 + 0.2 + 0.2], finest=0.1) == 0.5
    assert LotSizing.grid([1.5, 2], finest=0.6) is None
    assert LotSizing.grid([1, math.pi], finest=1e-6) is None
