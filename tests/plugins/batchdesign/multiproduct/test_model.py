import pytest

from schedkit import InputError
from tests.plugins.batchdesign.multiproduct.helpers import changed, plant, with_stage

TWO = plant({"A": [2, 3], "B": [4, 1]}, horizon=50)
TASKS = [task.model_dump() for task in TWO.tasks]
CLEANUP = {"stage": "S1", "from_product": "A", "to_product": "B", "time": 1}


@pytest.mark.parametrize(
    ("spoil", "place", "words"),
    [
        (lambda: changed(TWO, tasks=TASKS[:3]), ("products", 2, "product"), "'S2'"),
        (lambda: plant({"A": [1, 1], "B": [0, 0]}, 9), ("products", 2, "product"), "time"),
        (
            lambda: changed(TWO, tasks=[t | {"size_factor": t["stage"] == "S1"} for t in TASKS]),
            ("stages", 2, "stage"),
            "size_factor",
        ),
        (
            lambda: with_stage(TWO, "S2", min_volume=9, max_volume=8),
            ("stages", 2, "min_volume"),
            "above max_volume",
        ),
        (lambda: with_stage(TWO, "S1", max_units=2), ("stages", 1, "max_units"), "only long"),
        (
            lambda: changed(
                with_stage(TWO, "S1", max_volume=5), sizes=[{"stage": "S1", "volume": 6}]
            ),
            ("stages", 1, "stage"),
            "no size listed",
        ),
        (
            lambda: changed(TWO, campaign="long", cleanups=[CLEANUP]),
            ("cleanups", 1, "time"),
            "no clean-ups",
        ),
        (
            lambda: changed(TWO, cleanups=[CLEANUP | {"to_product": "Z"}]),
            ("cleanups", 1, "to_product"),
            "'Z'",
        ),
    ],
)
def test_bad_input_is_placed_and_worded(spoil, place, words):
    with pytest.raises(InputError) as caught:
        spoil()
    (fault,) = caught.value.faults
    assert (fault.table, fault.row, fault.column) == place
    assert words in fault.message
