"""Parts of a design for CP-SAT to redo."""

from collections.abc import Mapping
from functools import partial

from schedkit import Fragment
from schedkit_batchdesign.multiproduct.fragments.long import free_units
from schedkit_batchdesign.multiproduct.fragments.whole import free_batches, free_order
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import Plant


def fragments_of(plant: Plant) -> Mapping[str, Fragment[Design]]:
    if plant.campaign == "long":
        return {"units": partial(free_units, plant)}
    return {"order": partial(free_order, plant), "batches": partial(free_batches, plant)}
