"""Quick proofs that no plan is feasible, in a planner's words."""

import math
from collections.abc import Iterator

from schedkit.timeline import Schedule
from schedkit_lssp.cost import TOLERANCE, LsspEvaluator
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import Line, Plant, plant_of


def refute(problem: Lssp) -> str | None:
    plant, evaluator = plant_of(problem), LsspEvaluator(problem)
    frozen = evaluator.schedule(plant.frozen)
    # More work could mend a shortage, but nothing else.
    for broken in evaluator.evaluate(plant.frozen).violations:
        if broken.rule != "shortage":
            cause = "With the frozen work alone" if plant.frozen.runs else "With nothing made"
            return f"{cause}, a rule is already broken. {broken.message}"
    return next(_short_products(plant, frozen), None) or next(_full_machines(plant, frozen), None)


def _short_products(plant: Plant, frozen: Schedule) -> Iterator[str]:
    for product, name in enumerate(plant.products):
        lines = [plant.lines[machine] for machine in plant.makers[product]]
        setups = [_least_setups(line, product) for line in lines]
        for point in plant.checkpoints[product]:
            if point.late_cost is not None:
                continue
            need, most = point.need - 2 * TOLERANCE * point.demanded, 0.0
            for line, (first, later) in zip(lines, setups, strict=True):
                if most < need:
                    hours = _working_hours(line, frozen, point.time)
                    most += line.recipes[product].rate * _most_hours(
                        line, product, hours, first, later
                    )
            if most < need:
                limit = f"its machines can make at most {most:.6g}"
                yield (
                    f"By {frozen.when(point.time)}, {point.need:.6g} more of {name} is needed, "
                    f"but {limit if lines else 'no machine makes it'}."
                )


def _full_machines(plant: Plant, frozen: Schedule) -> Iterator[str]:
    groups = dict.fromkeys([*map(tuple, plant.makers), tuple(range(len(plant.lines)))])
    for machines in filter(None, groups):
        lines, needs = [plant.lines[machine] for machine in machines], []
        for product, makers in enumerate(plant.makers):
            if makers and set(makers) <= set(machines):
                own = [plant.lines[machine] for machine in makers]
                rate = max(line.recipes[product].rate for line in own)
                setup = min(_least_changeover(line, product) for line in own)
                needs += [
                    (point.time, product, setup + need / rate)
                    for point in plant.checkpoints[product]
                    if point.late_cost is None
                    and (need := point.need - 2 * TOLERANCE * point.demanded) > 0
                ]
        hours: dict[int, float] = {}
        total = available = 0.0
        for time, product, needed in sorted(needs):
            total += needed - hours.get(product, 0.0)
            hours[product] = needed
            if total > available and total > (
                available := sum(_working_hours(line, frozen, time) for line in lines)
            ):
                names = ", ".join(plant.products[product] for product in sorted(hours))
                where = ", ".join(line.name for line in lines)
                yield (
                    f"The orders of {names} due by {frozen.when(time)} need at least "
                    f"{total:.6g} h on {where}, but there are only {available:.6g} h."
                )


def _working_hours(line: Line, frozen: Schedule, until: float) -> float:
    """With a margin for the tolerance on times."""
    if until <= line.ready:
        return 0.0
    return until - line.ready - frozen.hours_down(line.name, line.ready, until) + 10 * TOLERANCE


def _least_changeover(line: Line, product: int) -> float:
    """The quickest way to the product from any other."""
    if line.product == product:
        return 0.0
    if not line.changeovers:
        return line.recipes[product].setup.time
    others = (other for other in (*line.recipes, line.product) if other != product)
    return min(line.setup(other, product).time for other in others)


def _least_setups(line: Line, product: int) -> tuple[float, float]:
    """The least set-up hours before the product's first run, and before each later one."""
    if not line.changeovers:
        return (line.recipes[product].setup.time,) * 2
    later = min(line.setup(other, product).time for other in line.recipes)
    detour = min(line.setup(line.product, other).time for other in line.recipes) + later
    return min(line.setup(line.product, product).time, detour), later


def _most_hours(line: Line, product: int, hours: float, first: float, later: float) -> float:
    longest = min(line.recipes[product].max_run + TOLERANCE, hours)
    if hours <= first:
        return 0.0
    runs = min(line.runs_left, math.ceil((hours - first + later) / (longest + later)))
    counts = (count for count in (runs, runs - 1) if count > 0)
    return max((min(n * longest, hours - first - (n - 1) * later) for n in counts), default=0.0)
