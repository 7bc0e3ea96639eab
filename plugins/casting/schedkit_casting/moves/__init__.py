"""The compiled search over batches with explicit times. Only stock may break its rule."""

import numpy as np

from schedkit.compiled import CompiledState, new_walker
from schedkit_casting.model import DAY, CastingPlan
from schedkit_casting.moves.picks import NONE
from schedkit_casting.moves.state import Records, State, new_state
from schedkit_casting.moves.steps import SHARES, steps
from schedkit_casting.plant import Cast, Line, Plant
from schedkit_casting.scales import scales_of
from schedkit_casting.stock import StockPrices, stock_of
from schedkit_casting.timing import furnace_cost, valid_casts

__all__ = ["CastingSearch"]


class CastingSearch(CompiledState[CastingPlan]):
    state: State

    def __init__(self, plant: Plant) -> None:
        self._plant, self._prices = plant, StockPrices(plant)
        scales = scales_of(plant)
        # One weight for each alloy and day.
        cells = len(plant.alloys) * plant.days
        weights = np.full(cells, 0.7 * max(scales.batch_cost, scales.day_cost) / scales.tonnes)
        walker = new_walker(list(SHARES.values()), weights, 1e-10 * scales.tonnes)
        # Which furnaces to light is settled while a whole batch is still cheap, timing much later.
        hot = max(scales.batch_cost, scales.day_cost)
        cold = max(0.15 * min(scales.day_cost, scales.batch_cost / 4), hot / 500)
        state = new_state(plant, scales, walker)
        super().__init__(state, steps, list(SHARES), scales.batches, (hot, cold))

    def encode(self, solution: CastingPlan) -> float:
        plant, state = self._plant, self.state
        casts = valid_casts(plant, solution)
        state.cells["seen_on"] = NONE
        cost = plant.fixed_cost - float(np.dot(plant.holding, np.sum(plant.need, axis=1)))
        cost += sum(self._encode_furnace(number, own) for number, own in enumerate(casts))
        state.best[:] = state.batches[: len(state.best)]
        stock = stock_of(plant, casts)
        short = np.maximum(-stock, 0.0)
        state.cells["stock"] = stock.ravel()
        state.alloys["short_days"] = (short > state.speck).sum(axis=1)
        self.excess[:] = self._prices.excess(stock).ravel()
        return cost + float(state.alloys["short_cost"] @ short.sum(axis=1))

    def current(self) -> CastingPlan:
        return self._decode(self.state.batches, "stop")

    def best(self) -> CastingPlan:
        return self._decode(self.state.best, "best_stop")

    def _encode_furnace(self, number: int, casts: list[Cast]) -> float:
        plant, state = self._plant, self.state
        line, furnace = plant.lines[number], state.furnaces[number]
        total, before = 0.0, None
        for index, cast in enumerate(casts, furnace["first"]):
            held = state.days_held[cast.end] - state.days_held[cast.start]
            holding = plant.holding[cast.alloy] * line.makes[cast.alloy].rate * held
            cost = furnace_cost(line, before, cast) + holding
            state.batches[index] = (cost, cast.alloy, cast.after, cast.start, cast.end)
            state.cells["seen_on"][cast.alloy * plant.days + cast.start // DAY] = number
            total, before = total + cost, cast
        furnace["stop"] = furnace["best_stop"] = furnace["first"] + len(casts)
        furnace["changed"] = False
        return float(total)

    def _decode(self, batches: Records, stop: str) -> CastingPlan:
        return self._plant.plan(
            _casts(line, batches[furnace["first"] : furnace[stop]])
            for line, furnace in zip(self._plant.lines, self.state.furnaces, strict=True)
        )


def _casts(line: Line, batches: Records) -> list[Cast]:
    casts, heel = [], line.heel
    for _, alloy, after, start, end in batches.tolist():
        setup = line.makes[alloy].setup(after, heel == alloy)
        casts.append(Cast(alloy, after, start - setup.hours, start, end))
        heel = alloy
    return casts
