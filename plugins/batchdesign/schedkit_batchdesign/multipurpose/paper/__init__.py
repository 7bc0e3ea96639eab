"""The source paper's three steps: fewest units, shortest cycle, then cost by Swann's search."""

import math
from collections.abc import Sequence

from schedkit import Run
from schedkit.charts import Lines, Series, Table
from schedkit.solvers import LinearModel, swann_search
from schedkit_batchdesign.multipurpose.construct import construct, polish
from schedkit_batchdesign.multipurpose.cycle import scheduled
from schedkit_batchdesign.multipurpose.model import Multipurpose, MultipurposePlan
from schedkit_batchdesign.multipurpose.paper.milp import Schedule, Sizing
from schedkit_batchdesign.multipurpose.plant import Design, Draft, Plant, Pool
from schedkit_batchdesign.multipurpose.settings import PaperSettings

_TITLE = "The paper's three steps"
_COLUMNS = ("step", "units", "cycle time", "cost", "solved")
# Shares of the budget that is left.
_PER_TYPE, _SHORTEST_CYCLE, _PER_POINT = 0.15, 0.4, 0.3
# The last bracket of Swann's search, in first steps.
_PRECISION = 0.25


class ThreeSteps:
    def __init__(self, run: Run[Multipurpose, MultipurposePlan], settings: PaperSettings) -> None:
        self._run, self._settings = run, settings
        self._plant = Plant(run.problem)
        self._rows: list[tuple[str, int, float | None, float | None, str]] = []
        self._curve: dict[float, Draft | None] = {}
        self._open = 0
        """How many of the current step's models ran out of time."""

    def solve(self) -> None:
        plant, run = self._plant, self._run
        fallback = construct(plant, run.rng).designs
        designs = [self._fewest_units(*one) for one in zip(plant.pools, fallback, strict=True)]
        units = [sum(map(bool, design.volumes)) for design in designs]
        first = scheduled(plant, designs, range(len(plant.products)))
        if not run.offer(plant.plan(first)).feasible:
            run.warn("The paper's first step found no units that suit all tasks.")
            return
        self._report("1: fewest units", sum(units), None)
        shortest = self._shortest_cycle(units, first)
        run.offer(plant.plan(shortest))
        self._curve[shortest.cycle] = shortest
        self._cost_at(units, shortest.cycle)
        self._report("2: shortest cycle", sum(units), self._curve[shortest.cycle])
        best = self._sweep(units, shortest.cycle)
        run.offer(plant.plan(best))
        self._report("3: cost after the sweep", sum(units), best)

    def _fewest_units(self, pool: Pool, fallback: Design) -> Design:
        model = LinearModel()
        sizing = Sizing(model, pool, min(pool.slots, len(pool.jobs)))
        for volume in sizing.volumes:
            model.require([(1, volume), (-1, model.flag(cost=1))], high=0)
        values = self._solve(model, _PER_TYPE)
        return sizing.design(values) if values else fallback

    def _shortest_cycle(self, units: Sequence[int], fallback: Draft) -> Draft:
        schedule = Schedule(self._plant, units, self._plant.shortest, fallback.cycle)
        schedule.model.costs[schedule.pace] = -1
        values = self._solve(schedule.model, _SHORTEST_CYCLE)
        return polish(self._plant, schedule.draft(values)) if values else fallback

    def _sweep(self, units: Sequence[int], shortest: float) -> Draft:
        plant, run, step = self._plant, self._run, self._settings.step * shortest

        def cost(cycle: float) -> float:
            if cycle not in self._curve:
                self._cost_at(units, cycle)
            draft = self._curve[cycle]
            return plant.cost(draft) if draft else math.inf

        def search(start: float, longest: float) -> None:
            tolerance, stop = _PRECISION * step, lambda: run.done
            swann_search(
                cost,
                start,
                shortest,
                longest,
                step=step,
                tolerance=tolerance,
                stop=stop,
            )

        search(shortest, max(shortest, plant.longest))
        restarts = self._settings.restarts
        longest = self._last_hope(units, shortest) if restarts and not run.done else shortest
        for restart in range(restarts):
            if longest > shortest + step and not run.done:
                search(shortest + (longest - shortest) * (restart + 1) / (restarts + 1), longest)
        cycles = sorted(self._curve)
        costs = [cost(one) if self._curve[one] else None for one in cycles]
        series = [Series("cost", cycles, costs, "points")]
        run.note(Lines("Cost against cycle time", "cycle time", "cost", series))
        return self._best()

    def _best(self) -> Draft:
        """The cheapest point so far, once each is moved to the foot of its tooth."""
        drafts = [polish(self._plant, draft) for draft in self._curve.values() if draft]
        return min(drafts, key=self._plant.cost)

    def _last_hope(self, units: Sequence[int], shortest: float) -> float:
        """The cycle time from which even units free of all timing cost more than the best plan."""
        plant, best = self._plant, self._best()
        designs = []
        for pool, count, fallback in zip(plant.pools, units, best.designs, strict=True):
            sizing = Sizing(LinearModel(), pool, count)
            sizing.price(shortest, plant.cost_scale, self._settings.pieces)
            values = self._solve(sizing.model, _PER_TYPE)
            designs.append(sizing.design(values) if values else fallback)
        cycle = shortest
        while cycle < plant.longest and plant.cost(Draft(cycle, (), designs)) < plant.cost(best):
            cycle *= 1.01
        return cycle

    def _cost_at(self, units: Sequence[int], cycle: float) -> None:
        plant = self._plant
        schedule = Schedule(plant, units, cycle, cycle)
        for sizing in schedule.sizings:
            sizing.price(cycle, plant.cost_scale, self._settings.pieces)
        values = self._solve(schedule.model, _PER_POINT)
        drafts = [self._curve.get(cycle), schedule.draft(values) if values else None]
        self._curve[cycle] = best = min(filter(None, drafts), key=plant.cost, default=None)
        if best:
            self._run.offer(plant.plan(best))

    def _solve(self, model: LinearModel, share: float) -> Sequence[float] | None:
        with self._run.portion(share):
            answer = model.solve(self._run, self._settings.solver)
        self._open += answer.bound < answer.cost * (1 - math.copysign(1e-5, answer.cost))
        return answer.values

    def _report(self, step: str, units: int, draft: Draft | None) -> None:
        cycle, cost = (draft.cycle, self._plant.cost(draft)) if draft else (None, None)
        solved = "cut short" if self._open or self._run.done else "in full"
        self._rows.append((step, units, cycle, cost, solved))
        self._run.note(Table(_TITLE, _COLUMNS, list(self._rows)))
        self._open = 0
