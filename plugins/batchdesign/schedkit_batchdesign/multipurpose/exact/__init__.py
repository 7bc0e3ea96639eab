"""The global optimum: list each type's designs, then branch on the timing that joins them."""

import math

from schedkit import Run
from schedkit_batchdesign.multipurpose.exact.bound import Envelope
from schedkit_batchdesign.multipurpose.exact.catalogue import Catalogue
from schedkit_batchdesign.multipurpose.exact.tree import Tree, cutoff
from schedkit_batchdesign.multipurpose.fitting import OutOfBudget, refute
from schedkit_batchdesign.multipurpose.model import Multipurpose, MultipurposePlan
from schedkit_batchdesign.multipurpose.plant import Plant, Pool
from schedkit_batchdesign.multipurpose.volumes import MOST_TIED_UNITS

_STEP_EFFORT = 10
_MOST_JOBS = 12
# By the logarithm of the number of ways to give units to jobs: within reach, and worth a try.
_LIKELY, _POSSIBLE = 12.5, 18.0
_LIKELY_PRODUCTS = 8


def solve_exactly(run: Run[Multipurpose, MultipurposePlan]) -> None:
    plant = Plant(run.problem)

    def stop() -> bool:
        run.spend(_STEP_EFFORT)
        return run.done

    if run.best_rank.excess and not run.refuted and (reason := refute(plant, stop)):
        run.prove_infeasible(reason)
    if run.refuted:
        return
    envelope = Envelope(plant)
    run.prove_bound(envelope.bound)
    catalogues: dict[int, Catalogue] = {}
    for place, pool in sorted(enumerate(plant.pools), key=lambda pair: _ways(pair[1])):
        limit = cutoff(run)
        try:
            if math.isinf(_ways(pool)):
                raise OutOfBudget
            catalogues[place] = Catalogue(pool, envelope.ceiling(place, limit), stop)
        except OutOfBudget:
            if not run.done:
                run.warn(f"Type {pool.kind.type} has too many designs for a proof.")
            return
        envelope.sharpen(place, catalogues[place].least_size)
        run.prove_bound(min(envelope.bound, limit))
    bound = Tree(run, plant, [catalogues[place] for place in range(len(plant.pools))]).search()
    if bound == math.inf:
        run.prove_infeasible(
            "At no cycle time do the clean-ups fit between the steps that must share a unit."
        )
    run.prove_bound(bound)


def exact_share(plant: Plant) -> float:
    ways = max(map(_ways, plant.pools))
    if ways <= _LIKELY and len(plant.products) <= _LIKELY_PRODUCTS:
        return 0.9
    return 0.3 if ways <= _POSSIBLE else 0.0


def _ways(pool: Pool) -> float:
    units, jobs = pool.useful_units, len(pool.jobs)
    if units > MOST_TIED_UNITS or jobs > _MOST_JOBS:
        return math.inf
    return jobs * math.log(2**units - 1) - math.lgamma(units + 1)
