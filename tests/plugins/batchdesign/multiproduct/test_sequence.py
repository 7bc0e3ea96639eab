from collections import Counter
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit_batchdesign.multiproduct.plant import Plant
from schedkit_batchdesign.multiproduct.sequence import euler_order, joined
from tests.plugins.batchdesign.multiproduct.helpers import plant

FIVE = Plant(plant({name: [1 + at, 5 - at] for at, name in enumerate("ABCDE")}, 100, "mixed"))


def successions(batches):
    return Counter(pairwise([FIVE.ends, *batches, FIVE.ends]))


def one_by_one(order):
    return [product for product, batches in order for _ in range(batches)]


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.permutations(range(5)), st.lists(st.integers(0, 4), max_size=60))
def test_the_euler_path_has_the_counts_it_was_given(everyone, more):
    counts = successions(more + everyone)
    assert successions(one_by_one(euler_order(FIVE, counts))) == counts


def test_islands_are_joined_without_losing_a_batch():
    apart = successions([0, 0]) + Counter({(1, 2): 3, (2, 1): 3, (3, 3): 4, (4, 4): 1})
    batches = one_by_one(euler_order(FIVE, joined(FIVE, apart)))
    assert Counter(batches) == {0: 2, 1: 3, 2: 3, 3: 4, 4: 1}
