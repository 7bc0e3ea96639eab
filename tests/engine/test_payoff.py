from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from schedkit import Rank
from schedkit.engine.payoff import Payoff, draw, gain
from tests.solvers.helpers import bare_run


def test_time_goes_to_what_gains_most_in_it_however_long_a_call_takes():
    run, rng, spent = bare_run(iterations=10**6), Random(1), Counter()
    ways = [
        SimpleNamespace(name=name, moves=moves, gain=moves * rate, payoff=Payoff(run))
        for name, moves, rate in [("slow", 1000, 2e-6), ("quick", 10, 1e-6), ("useless", 100, 0)]
    ]
    while not run.done:
        way = draw(ways, rng)
        with way.payoff.measuring():
            run.spend(way.moves)
            way.payoff.earn(way.gain)
        spent[way.name] += way.moves
    # In the ratio 1.05 : 0.55 : 0.05.
    shares = [spent[way.name] / 10**6 for way in ways]
    assert shares == pytest.approx([0.636, 0.333, 0.03], abs=0.03)


def test_a_gain_is_a_share_of_the_excess_before_it_is_one_of_the_cost():
    assert gain(Rank(4, 100), Rank(1, 900)) == 0.75
    assert gain(Rank(0, 100), Rank(0, 90)) == pytest.approx(0.1)
    assert gain(Rank(0, 100), Rank(1, 10)) == 0
