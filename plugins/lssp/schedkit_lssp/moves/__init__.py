"""The compiled search state: explicit start and end times for each run."""

from typing import Any

import numpy as np

from schedkit.compiled import CompiledState, new_walker
from schedkit_lssp.line import Lanes, Lot
from schedkit_lssp.model import LsspPlan
from schedkit_lssp.moves.build import build_state, pool_count
from schedkit_lssp.moves.layout import NOWHERE, State
from schedkit_lssp.moves.regimes import Regime, regimes
from schedkit_lssp.moves.steps import Kind, steps
from schedkit_lssp.plant import Plant
from schedkit_lssp.stock import Stock

# Room for runs at the start. A plan that has more gets it when it is loaded.
_MOST_RUNS = 100_000


def search_states(plant: Plant) -> list["LsspState"]:
    return [LsspState(plant, regime) for regime in regimes(plant)]


class LsspState(CompiledState[LsspPlan]):
    state: State

    def __init__(self, plant: Plant, regime: Regime) -> None:
        self._plant = plant
        rules = sum(len(own) + 1 for own in plant.checkpoints) + pool_count(plant)
        walker = new_walker(regime.shares, np.full(rules, regime.unit_penalty))
        state = build_state(plant, walker, min(8 * regime.runs + 200, _MOST_RUNS))
        tolerance = min(float(state.ledger.points["slack"].min()), state.ledger.storage_slack) / 2
        state = state._replace(walker=walker._replace(tolerance=tolerance))
        names = [kind.name.lower().replace("_", " ") for kind in Kind]
        super().__init__(state, steps, names, regime.runs, regime.temperatures)

    def encode(self, solution: LsspPlan) -> float:
        lanes = self._plant.lanes(solution)
        count = sum(map(len, lanes))
        if count + 100 > len(self.state.runs.spare):
            self.state = build_state(self._plant, self.state.walker, 2 * count + 200)
        self._load_runs(lanes)
        stock = Stock(self._plant, lanes)
        self._load_stock(stock)
        return self._plant.fixed_cost + self._plant.run_costs(lanes) + stock.cost()

    def current(self) -> LsspPlan:
        return self._decode(self.state.runs.all)

    def best(self) -> LsspPlan:
        return self._decode(self.state.runs.best)

    def _decode(self, runs: Any) -> LsspPlan:
        lanes: Lanes = [[] for _ in self._plant.lines]
        used = runs[2 * len(lanes) :]
        used = np.sort(used[used["machine"] != NOWHERE], order="start")
        for machine, *lot in used[["machine", "product", "start", "end"]].tolist():
            lanes[machine].append(Lot(*lot))
        return self._plant.plan(lanes)

    def _load_runs(self, lanes: Lanes) -> None:
        runs = self.state.runs
        runs.all[:] = 0
        runs.all["machine"] = NOWHERE
        first = number = 2 * len(lanes)
        clock: list[float] = []
        for machine, (line, lots) in enumerate(zip(self._plant.lines, lanes, strict=True)):
            chain = [2 * machine, *range(number, number + len(lots)), 2 * machine + 1]
            ends = (
                Lot(line.product, line.ready, line.ready),
                Lot(line.product, line.horizon, line.horizon),
            )
            previous = [line.product, *(lot.product for lot in lots)]
            pairs = [(before, lot.product) for before, lot in zip(previous, lots, strict=False)]
            setups = np.array([line.setup(*pair) for pair in pairs]).reshape(-1, 2)
            for field, values in zip(
                Lot._fields, zip(ends[0], *lots, ends[1], strict=True), strict=True
            ):
                runs.all[field][chain] = values
            runs.all["machine"][chain], runs.all["booked"][chain] = machine, 1
            runs.all["before"][chain], runs.all["after"][chain] = (
                np.roll(chain, 1),
                np.roll(chain, -1),
            )
            runs.all["setup_start"][chain] = runs.all["start"][chain] - [0, *setups[:, 0], 0]
            runs.all["setup_cost"][chain[1:-1]] = setups[:, 1]
            runs.all["min_run"][chain[1:-1]] = [line.min_run(*pair) for pair in pairs]
            slots = self.state.shop.recipes["slot"][machine, previous[1:]]
            runs.all["slot"][chain[:-1]] = [len(line.recipes), *slots]
            clock += [line.calendar.begins(lot.start) for lot in lots]
            runs.machines["runs"][machine], runs.hints[machine] = len(lots), 2 * machine
            number += len(lots)
        self._index_runs(first, number, first + np.argsort(clock, kind="stable"))
        runs.best[:] = runs.all

    def _index_runs(self, first: int, last: int, by_time: Any) -> None:
        runs, count = self.state.runs, last - first
        runs.live[:count], runs.all["place"][first:last] = range(first, last), range(count)
        runs.spare[: len(runs.spare) - count] = range(len(runs.all) - 1, last - 1, -1)
        for product, account in enumerate(self.state.ledger.products):
            own = by_time[runs.all["product"][by_time] == product]
            runs.of_product[product, : len(own)], runs.all["rank"][own] = own, range(len(own))
            account["runs"], account["high"] = len(own), -1
        pending = self.state.pending
        pending["live"], pending["unsaved"] = count, 0
        pending["low_pool"], pending["high_pool"] = len(self.state.ledger.pools), -1

    def _load_stock(self, stock: Stock) -> None:
        ledger = self.state.ledger
        points, rules = ledger.points, ledger.rules
        levels = np.array([level for own in stock.levels for level in (*own, 0.0)])
        points["stock"], ledger.pools["stored"] = levels - rules["aim"], stock.stored
        loses = np.repeat(ledger.products["loses"], [len(own) + 1 for own in stock.levels])
        left = np.where(loses, np.maximum(levels, 0.0), levels)
        outside = np.maximum(rules["least"] - left, levels - rules["ceiling"])
        over = ledger.pools["stored"] - ledger.storage
        self.excess[:] = [
            *np.where(outside > points["slack"], outside, 0),
            *(over * (over > ledger.storage_slack)),
        ]
