"""The flow, with the product that each machine is set up for, to price switches between products.

It is coarser than the period model, but merges periods. Where each product has due times of its
own, it is solved long before that model's bound has got as far.
"""

from bisect import bisect_left
from collections import defaultdict

from schedkit_lssp.bound.flow import Flow, FlowModel, Terms, due_times
from schedkit_lssp.bound.least import Least
from schedkit_lssp.line import NO_PRODUCT, Line
from schedkit_lssp.plant import Plant

_MOST_CELLS = 3_000  # recipes × periods
# How many of a product's orders in a row are tied to its set-ups.
_ORDERS_AHEAD = 4


def switch_flow(plant: Plant, least: list[dict[int, Least]]) -> Flow | None:
    """None where it would add nothing."""
    recipes = [recipe for own in least for recipe in own.values()]
    if all(own.switch == own.setup for own in recipes) or any(o.trimmed for o in plant.lines):
        return None
    if not all(point.is_plain for own in plant.checkpoints for point in own):
        return None
    periods = _MOST_CELLS // len(recipes)
    # Periods that hold several orders of a product lose more than the switches gain.
    wanted = 2 * max(sum(point.quantity > 0 for point in own) for own in plant.checkpoints)
    pays = wanted <= periods and wanted < len(due_times(plant))
    return Flow(plant, least, periods, _SwitchModel) if pays else None


class _SwitchModel(FlowModel):
    def build(self) -> None:
        self._ready: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._entered: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._states = [
            self._first_state(*pair) for pair in zip(self.plant.lines, self.least, strict=True)
        ]
        super().build()
        for product in range(len(self.plant.products)):
            self._tie_to_setups(product)

    def lead(self, recipe: Least) -> float:
        return recipe.switch.time

    def switching(self, machine: int, period: int, runs: dict[int, int], hours: float) -> Terms:
        state, busy = self._states[machine], []
        for product, run in runs.items():
            setup, switch, _ = self.least[machine][product]
            entry, ready = self.variable(cost=switch.cost - setup.cost), state[product]
            state[product] = self.variable()
            self.require([(1, run), (-hours, entry), (-hours, ready)], high=0)
            self.require([(1, state[product]), (-1, entry), (-1, ready)], high=0)
            self._ready[product, period].append(ready)
            self._entered[product, period].append(entry)
            busy.append((switch.time - setup.time, entry))
        self.require([(1, ready) for ready in state.values()], high=1)
        return busy

    def _first_state(self, line: Line, least: dict[int, Least]) -> dict[int, int]:
        """A machine that is set up for nothing may take any product, for its first set-up."""
        if line.product != NO_PRODUCT:
            return {product: self.variable(high=product == line.product) for product in least}
        state = {
            product: self.variable(cost=line.setup(NO_PRODUCT, product).cost - own.setup.cost)
            for product, own in least.items()
        }
        self.require([(1, ready) for ready in state.values()], high=1)
        return state

    def _tie_to_setups(self, product: int) -> None:
        """Until some machine is set up for the product, its orders come from stock or are short."""
        orders = [
            (bisect_left(self.edges, point.time), point.need, short)
            for point, short in self.shortages[product]
        ]
        for first in range(len(orders) + 1):
            edge, met, _ = orders[first - 1] if first else (0, 0.0, 0)
            for last in range(first, min(first + _ORDERS_AHEAD, len(orders))):
                span = orders[max(first - 1, 0) : last + 1]
                end, need, _ = orders[last]
                terms = [(1.0, self.made[product][edge]), *((1.0, short) for _, _, short in span)]
                terms += [(max(need - met, 0), ready) for ready in self._ready[product, edge]]
                for period in range(edge, end):
                    past = max([met, *(earlier for at, earlier, _ in span if at <= period)])
                    entries = self._entered[product, period]
                    terms += [(max(need - past, 0), entry) for entry in entries]
                self.require(terms, low=need)
