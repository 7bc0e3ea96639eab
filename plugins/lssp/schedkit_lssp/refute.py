"""Quick proofs that no plan is feasible, in a planner's words."""

import math
from collections.abc import Iterator
from itertools import chain

from schedkit import Fault
from schedkit.timeline import Schedule
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.cost import TOLERANCE, checker_of
from schedkit_lssp.line import Line
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import Plant, plant_of

_MENDED_BY_MORE = ("shortage", "safety_stock", "closing_stock")


def refute(problem: Lssp) -> str | None:
    plant, checker = plant_of(problem), checker_of(problem)
    frozen, verdict = checker.schedule(plant.frozen), checker.evaluate(plant.frozen)
    for broken in verdict.violations:
        if broken.rule not in _MENDED_BY_MORE and broken not in verdict.past:
            cause = "With the frozen work alone" if plant.frozen.runs else "With nothing made"
            return f"{cause}, a rule is already broken. {broken.message}"
    reasons = chain(
        _crossed_limits(plant, frozen),
        _short_products(plant, frozen, [recipe.product for recipe in problem.recipes]),
        _full_machines(plant, frozen),
    )
    return next(reasons, None)


def _firm_needs(points: list[Checkpoint]) -> Iterator[tuple[Checkpoint, float]]:
    """What must be made by each checkpoint, even with the checker's tolerance."""
    for point in points:
        if point.least > -math.inf and not point.loses:
            need = point.need + point.least - 2 * TOLERANCE * max(point.demanded, point.floor)
            if need > 0:
                yield point, need


def _crossed_limits(plant: Plant, frozen: Schedule) -> Iterator[str]:
    for name, points in zip(plant.products, plant.checkpoints, strict=True):
        for point in points:
            if point.floor - point.ceiling > 2 * TOLERANCE * max(point.demanded, point.floor):
                yield (
                    f"At {frozen.when(point.time)}, {name} must have at least {point.floor:.6g} in "
                    f"stock, but its max_stock allows {point.ceiling:.6g}."
                )


def _short_products(plant: Plant, frozen: Schedule, made: list[str]) -> Iterator[str]:
    for product in plant.wanted:
        lines, name = [plant.lines[m] for m in plant.makers[product]], plant.products[product]
        for point, need in _firm_needs(plant.checkpoints[product]):
            most = 0.0
            for line in lines:
                if most < need:
                    hours = _working_hours(line, point.time, line.shortest_run(product))
                    most += line.recipes[product].rate * _most_hours(line, product, hours)
            if most < need:
                hint = Fault.lookalikes([] if lines else [name], made).get(name, "")
                yield (
                    f"By {frozen.when(point.time)}, {point.need + point.least:.6g} more of {name} "
                    f"is needed, but {_limit_text(lines, product, point.time, most)}{hint}."
                )


def _limit_text(lines: list[Line], product: int, due: float, most: float) -> str:
    if not lines:
        return "no machine makes it, or all that lead to it are forbidden"
    if due == 0:
        return "that is hour 0; give it a late_rate, so that what is overdue can be made late"
    works = any(line.down and _working_hours(line, due, 0.0) for line in lines)
    if works and not any(_working_hours(line, due, line.shortest_run(product)) for line in lines):
        return "no window between downtimes holds a set-up and min_run"
    return f"its machines can make at most {most:.6g}"


def _full_machines(plant: Plant, frozen: Schedule) -> Iterator[str]:
    groups = dict.fromkeys([*map(tuple, plant.makers), tuple(range(len(plant.lines)))])
    firm = {product: list(_firm_needs(plant.checkpoints[product])) for product in plant.wanted}
    for machines in filter(None, groups):
        lines, needs, within = [plant.lines[machine] for machine in machines], [], set(machines)
        for product, own_needs in firm.items():
            if plant.makers[product] and within.issuperset(plant.makers[product]):
                own = [plant.lines[machine] for machine in plant.makers[product]]
                rate = max(line.recipes[product].rate for line in own)
                setup = min(_first_setup(line, product) for line in own)
                needs += [(point.time, product, setup + need / rate) for point, need in own_needs]
        hours: dict[int, float] = {}
        total = available = 0.0
        for time, product, needed in sorted(needs):
            total += needed - hours.get(product, 0.0)
            hours[product] = needed
            if total > available and total > (
                available := sum(_working_hours(line, time, 0.0) for line in lines)
            ):
                names = ", ".join(plant.products[product] for product in sorted(hours))
                where = ", ".join(line.name for line in lines)
                yield (
                    f"The orders of {names} due by {frozen.when(time)} need at least "
                    f"{total:.6g} h on {where}, but there are only {available:.6g} h."
                )


def _working_hours(line: Line, time: float, shortest: float) -> float:
    """Until that time, in windows of at least `shortest`. With a margin for the tolerance."""
    until = line.calendar.worked(time)
    return sum(
        min(closes, until) - opens + 10 * TOLERANCE
        for opens, closes in line.windows()
        if opens < until and closes - opens >= shortest - 10 * TOLERANCE
    )


def _first_setup(line: Line, product: int) -> float:
    """The least hours of the set-up that first brings the line to the product."""
    recipe = line.recipes[product]
    if line.product == product:
        return recipe.setup.time
    return min(recipe.switch.time, line.setup(line.product, product).time)


def _most_hours(line: Line, product: int, hours: float) -> float:
    first, later = _first_setup(line, product), line.recipes[product].setup.time
    longest = min(line.recipes[product].max_run + TOLERANCE, hours)
    if hours <= first or longest <= TOLERANCE:
        return 0.0
    runs = min(line.runs_left, math.ceil((hours - first + later) / (longest + later)))
    counts = (count for count in (runs, runs - 1) if count > 0)
    return max((min(n * longest, hours - first - (n - 1) * later) for n in counts), default=0.0)
