"""Where time is tight: hold most set-ups, and let a MIP choose the rest and all the quantities.

The MIP is the period model. Where no set-up depends on the product before, its solutions are
plans, or nearly.
"""

import functools
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from random import Random

from schedkit import Operator, Run
from schedkit_lssp.line import Lanes, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.periods.machines import MachineSide
from schedkit_lssp.periods.model import Detail, PeriodModel, detail_for, edges_of
from schedkit_lssp.plant import Plant

Place = tuple[int, int, int]
"""A machine, a period and a product."""

_MOST_COEFFICIENTS = 120_000
_LEAST_FREE, _FREE_PER_SIZE = 6, 400
FRACTIONAL = 0.05
# The relaxation is tight already, so cuts, probing and most of SCIP's heuristics only cost time.
QUICK: dict[str, int | float] = {
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "presolving/maxrounds": 3,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "branching/pscost/priority": 100_000,
    **{f"heuristics/{name}/freq": -1 for name in ("alns", "rens", "rins", "feaspump", "crossover")},
    **{f"heuristics/{name}diving/freq": -1 for name in ("farkas", "conflict", "adaptive")},
}


def free_count(size: float) -> int:
    """How many set-ups an operator of that size frees."""
    return _LEAST_FREE + int(_FREE_PER_SIZE * size)


def setup_choices(plant: Plant) -> dict[str, Operator[LsspPlan]]:
    detail = detail_for(plant, _MOST_COEFFICIENTS)
    recipes = [own for line in plant.lines for own in line.recipes.values()]
    alike = not any(line.changeovers for line in plant.lines)
    # A period must hold several runs, or their order within it would be the whole problem.
    roomy = len(edges_of(plant)) <= 2 * max(map(len, plant.checkpoints)) + 1
    if detail is None or not (alike and roomy and any(own.setup != (0, 0) for own in recipes)):
        return {}
    choice = _Choice(plant, detail)
    picks = {
        "dive": choice.doubtful,
        "fix all but a window": choice.window,
        "fix all but products": choice.products,
    }
    return {name: functools.partial(choice.rebuild, pick) for name, pick in picks.items()}


class _Choice:
    def __init__(self, plant: Plant, detail: Detail) -> None:
        self._plant, self._detail = plant, detail
        self._edges = edges_of(plant)
        self._places = [
            (machine, period, product)
            for machine, line in enumerate(plant.lines)
            for period in range(len(self._edges) - 1)
            for product in line.recipes
        ]
        self._relaxed: dict[Place, float] = {}

    def rebuild(
        self,
        pick: Callable[[Run[Lssp, LsspPlan], Counter[Place], int], Sequence[Place]],
        run: Run[Lssp, LsspPlan],
        solution: LsspPlan,
        size: float,
    ) -> LsspPlan | None:
        plant = self._plant
        counts = self._counts(plant.lanes(solution))
        free = set(pick(run, counts, free_count(size)))
        held: list[dict[tuple[int, int], int]] = [{} for _ in plant.lines]
        for place in self._places:
            if place not in free:
                held[place[0]][place[1:]] = counts[place]
        model = PeriodModel(plant, self._detail, held)
        model.hint = {
            count: counts[place] for place in self._places for count in _entries(model, place)
        }
        model.node_effort, model.scip_options = len(model.rows), QUICK
        run.spend(10 * len(model.rows))
        values = model.solve(run).values
        if values is None:
            return None
        return plant.plan([plant.mended(side.line, _lots(side, values)) for side in model.machines])

    def doubtful(self, run: Run[Lssp, LsspPlan], counts: Counter[Place], count: int) -> list[Place]:
        """Where the plan and the linear relaxation disagree, near some period."""
        if not self._relaxed:
            model = PeriodModel(self._plant, self._detail)
            values = model.solve_lp(run.seconds_left).values or model.low
            run.spend(100 * len(model.rows))
            self._relaxed = {
                p: sum(values[count] for count in _entries(model, p)) for p in self._places
            }
        centre = run.rng.uniform(0, len(self._edges) - 1)
        apart = [p for p in self._places if abs(self._relaxed[p] - counts[p]) > FRACTIONAL]
        return sorted(apart, key=lambda place: abs(place[1] + run.rng.random() - centre))[
            : 2 * count
        ]

    def window(self, run: Run[Lssp, LsspPlan], counts: Counter[Place], count: int) -> list[Place]:
        """All products in a few periods; or some of them in more, if there are many."""
        chosen = self._some_products(run.rng, max(2, count // (5 * len(self._plant.lines))))
        return self._nearest(run.rng, chosen, count)

    def products(self, run: Run[Lssp, LsspPlan], counts: Counter[Place], count: int) -> list[Place]:
        chosen = self._some_products(run.rng, max(2, count // (15 * len(self._plant.lines))))
        return self._nearest(run.rng, chosen, count)

    def _some_products(self, rng: Random, count: int) -> set[int]:
        return set(rng.sample(self._plant.wanted, min(count, len(self._plant.wanted))))

    def _nearest(self, rng: Random, products: set[int], count: int) -> list[Place]:
        centre = rng.uniform(0, len(self._edges) - 1)
        own = [place for place in self._places if place[2] in products]
        return sorted(own, key=lambda place: abs(place[1] + 0.5 - centre))[:count]

    def _counts(self, lanes: Lanes) -> Counter[Place]:
        counts: Counter[Place] = Counter()
        for machine, (line, lots) in enumerate(zip(self._plant.lines, lanes, strict=True)):
            edges = [line.calendar.worked(edge) for edge in self._edges]
            for number, lot in enumerate(lots):
                if not line.resumes(line.product_before(lots, number), lot.product):
                    period = bisect_right(edges, lot.start + self._plant.instant) - 1
                    counts[machine, period, lot.product] += 1
        return counts


def _entries(model: PeriodModel, place: Place) -> list[int]:
    machine, period, product = place
    cell = model.machines[machine].periods[period].cells.get(product)
    return [count for _, count in cell.entries] if cell else []


def _lots(side: MachineSide, values: Sequence[float]) -> list[Lot]:
    """Each period begins with the run that goes on from the last, and ends with the next such."""
    line, lots = side.line, list[Lot]()
    going_on = [
        next(
            (p for p, terms in period.carried.items() if sum(values[v] for _, v in terms) > 0.5),
            None,
        )
        for period in side.periods
    ]
    for number, period in enumerate(side.periods):
        opens, closes = side.edges[number : number + 2]
        first, last = going_on[number], next(iter(going_on[number + 1 :]), None)
        for product in sorted(period.cells, key=lambda p: (p != first, p == last)):
            cell = period.cells[product]
            hours, runs = values[cell.hours], round(sum(values[count] for _, count in cell.entries))
            if (
                product == first
                and lots
                and lots[-1].product == product
                and lots[-1].end >= opens - 1e-6
            ):
                lots[-1] = lots[-1]._replace(end=opens + hours)
                continue
            runs = max(runs, hours > 1e-6)
            for piece in range(runs):
                free, previous = (
                    (lots[-1].end, lots[-1].product) if lots else (line.ready, line.product)
                )
                setup, length = line.setup(previous, product).time, hours / runs
                start = line.opening(max(free, opens - setup), setup + length)[0] + setup
                if product == last and piece == runs - 1:
                    start = max(start, closes - length)
                lots.append(Lot(product, start, start + length))
    return lots
