"""The compiled search state. Every plan that it holds is at the shortest cycle for its order."""

import numpy as np

from schedkit.compiled import CompiledState, new_walker
from schedkit_batchdesign.multipurpose.model import MultipurposePlan
from schedkit_batchdesign.multipurpose.moves.changes import SHARES
from schedkit_batchdesign.multipurpose.moves.kernel import steps
from schedkit_batchdesign.multipurpose.moves.layout import Layout, new_state
from schedkit_batchdesign.multipurpose.plant import Design, Draft, Plant

# Temperatures are shares of the cost per product, and weights are shares of the cost.
_HOT, _COLD = 0.5, 0.06
_WEIGHTS = (1.0, 1.0, 1.0)
_MANY_JOBS = 80


class PlantState(CompiledState[MultipurposePlan]):
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.moves_per_call = 512 if len(plant.jobs) <= _MANY_JOBS else 32
        money = plant.cost_scale
        walker = new_walker(list(SHARES.values()), money * np.array(_WEIGHTS))
        share = money / len(plant.products)
        temperatures = (_HOT * share, _COLD * share)
        super().__init__(
            new_state(plant, walker), steps, list(SHARES), len(plant.jobs), temperatures
        )

    def encode(self, solution: MultipurposePlan) -> float:
        draft, now, walker = self._plant.draft(solution), self.state.now, self.state.walker
        now.timing["cycle"], now.start[:] = draft.cycle, draft.starts
        now.uses[:] = [units for design in draft.designs for units in design.uses]
        for volumes, design in zip(now.volume, draft.designs, strict=True):
            volumes[: len(design.volumes)] = design.volumes
        # The kernel prices a fresh plan in place of its next move, which must not be counted.
        tried, taken = walker.tried.copy(), walker.taken.copy()
        now.timing["fresh"], walker.status["cost"] = True, 0.0
        self.walk(np.full(1, np.inf))
        walker.tried[:], walker.taken[:] = tried, taken
        return float(walker.status["cost"])

    def current(self) -> MultipurposePlan:
        return self._decode(self.state.now)

    def best(self) -> MultipurposePlan:
        return self._decode(self.state.best)

    def _decode(self, layout: Layout) -> MultipurposePlan:
        uses = np.split(layout.uses, self.state.data.first_job[1:-1])
        designs = [
            Design(units.tolist(), volumes.tolist())
            for units, volumes in zip(uses, layout.volume, strict=True)
        ]
        return self._plant.plan(
            Draft(float(layout.timing["cycle"]), layout.start.tolist(), designs)
        )
