"""The search over machine queues, which holds every rule."""

import numpy as np

from schedkit.compiled import CompiledState, Floats, Ints, new_walker
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.graph.settle import HUGE
from schedkit_jobs.moves.graph.state import Graph, Habits, empty, new_graph
from schedkit_jobs.moves.graph.steps import Kind, load, steps
from schedkit_jobs.moves.scales import Scales, scales_of
from schedkit_jobs.plant import Plant
from schedkit_jobs.tables import NONE

__all__ = ["GraphSearch"]

# All as shares of what a typical move changes.
_HOT, _COLD, _MARGIN = 0.3, 0.005, 0.03
# With more steps than this there is no time to recover from heat, so there is less of it.
_LARGE = 600
_EARLINESS = 0.01  # of the price of an hour


class GraphSearch(CompiledState[JobsPlan]):
    state: Graph
    moves_per_call = 512

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        scales, tables = scales_of(plant), plant.tables
        shares = _shares(plant, scales)
        weights = np.full(len(tables.orders), scales.move / min(scales.hours, 1.0))
        walker = new_walker([shares[kind] for kind in Kind], weights, 1e-7)
        price = scales.hour_price or 0.1 * scales.move / scales.span
        # Limited waits also pull steps backwards, of which a forecast knows nothing.
        margin = np.inf if plant.has_ties else _MARGIN * scales.move
        effort = scales.setup_cost + price * scales.setup_time
        habits = Habits(
            scales.span,
            price,
            effort,
            _EARLINESS * price,
            scales.span / scales.hours,
            margin,
            *_kin(plant),
        )
        names = [kind.name.lower().replace("_", " ") for kind in Kind]
        unit = scales.move * _LARGE / max(len(tables.steps), _LARGE)
        temperatures = _HOT * unit, _COLD * unit
        super().__init__(
            new_graph(tables, habits, walker), steps, names, max(len(tables.steps), 1), temperatures
        )

    def encode(self, solution: JobsPlan) -> float:
        return self.arrange(*self.plant.given(solution))

    def arrange(
        self, ways: Ints, starts: Floats, keep_times: bool = True, pull: bool = True
    ) -> float:
        """Queue the steps in the order of their `starts`, and return the cost.

        With `keep_times` they are timed as given first. With `pull` they then close up.
        """
        ways, keys = _completed(self.plant, ways, starts)
        floors = np.where(np.isfinite(starts) & keep_times, starts, 0.0)
        self.clear()
        load(self.state, np.argsort(keys, kind="stable"), ways, keys, floors, pull)
        return float(self.state.walker.status["cost"])

    def clear(self) -> None:
        empty(self.state)
        tables, status = self.plant.tables, self.state.walker.status
        status["cost"] = self.plant.fixed_cost + tables.makespan_rate * tables.least_makespan
        status["excess"] = 0.0

    def current(self) -> JobsPlan:
        return self.plant.plan_of(self.state.nodes[: len(self.state.best)])

    def best(self) -> JobsPlan:
        return self.plant.plan_of(self.state.best)


def _shares(plant: Plant, scales: Scales) -> dict[Kind, float]:
    tables = plant.tables
    has_routes, has_setups = len(tables.steps) > len(tables.orders), scales.setup_effort > 0
    return {
        # In a plan that outgrows the processor's cache, near moves gain most for their time.
        Kind.SHIFT: 30.0 if len(tables.steps) > HUGE else 2.0,
        Kind.RELOCATE: 2.0,
        Kind.SWAP: 2.0,
        Kind.SHIFT_BLOCK: 1.0,
        Kind.RELOCATE_BLOCK: 1.0,
        Kind.SWAP_BLOCKS: 1.0,
        Kind.JOIN: 1.5 * has_setups,
        Kind.ORDER: 1.5 * has_routes,
        Kind.FOLLOW: 1.5 * has_routes,
        Kind.CRITICAL: 1.5,
        Kind.REFRESH: 0.3,
    }


def _kin(plant: Plant) -> tuple[Ints, Ints]:
    steps = plant.tables.steps
    tools = plant.tables.ways["tool"][steps["first_way"]]
    families = np.where(tools == NONE, -1 - steps["kind"], tools)
    kin = np.argsort(families, kind="stable")
    ends = [np.searchsorted(families[kin], families, side) for side in ("left", "right")]
    return kin, np.stack(ends, axis=1)


def _completed(plant: Plant, ways: Ints, starts: Floats) -> tuple[Ints, Floats]:
    """A way for every step, and keys that rise along routes and links."""
    steps = plant.tables.steps
    spread = steps["first_way"] + np.arange(len(steps)) % (steps["last_way"] - steps["first_way"])
    ways = np.where(ways == NONE, spread, ways).astype(np.int64)
    keys = np.where(np.isfinite(starts), starts, np.maximum(steps["wished"], steps["release"]))
    earlier, later = plant.arcs
    if (keys[earlier] >= keys[later]).any():
        listed = keys.tolist()
        for first, second in zip(earlier.tolist(), later.tolist(), strict=True):
            listed[second] = max(listed[second], listed[first] + 1e-6 + 1e-12 * abs(listed[first]))
        keys = np.array(listed)
    return ways, keys
