"""Plans that come from outside: a plant's own schedule, and work that has already begun."""

import math
import warnings

from schedkit import Fault, InputError, InputWarning
from schedkit_lssp.cost import LsspEvaluator, checker_of
from schedkit_lssp.line import Lot
from schedkit_lssp.model import LoosePlan, LooseRun, Lssp, LsspPlan, ProductionRun
from schedkit_lssp.plant import plant_of
from schedkit_lssp.polish import retime


def complete_plan(problem: Lssp, plan: LoosePlan, slack: float) -> LsspPlan:
    checker = checker_of(problem)
    lacking = [n for n, run in enumerate(plan.runs, 1) if run.end is None and run.quantity is None]
    if lacking:
        raise InputError(
            *(Fault("is missing; give it or a quantity", "runs", n, "end") for n in lacking)
        )
    previous = {row.machine: row.initial_product for row in problem.machines}
    runs: dict[int, ProductionRun] = {}
    for number, run in sorted(enumerate(plan.runs), key=lambda pair: pair[1].start):
        runs[number] = _completed(checker, run, previous.get(run.machine), slack)
        previous[run.machine] = run.product
    whole = LsspPlan(runs=tuple(runs[number] for number in range(len(runs))))
    _warn_of_quantities(checker, plan, slack)
    known = all((run.machine, run.product) in checker.recipes for run in whole.runs)
    return _without_rounding(problem, whole, slack) if slack and known else whole


def cut_past(problem: Lssp, frozen: LsspPlan, until: float) -> LsspPlan:
    """A run that a stop kept from making anything goes, and its set-up with it."""
    calendars, runs = checker_of(problem).calendars, []
    # At hour 0 a run would no longer be before a freeze at hour 0, so then it keeps its times.
    earliest = 0.0 if until > 0 else -math.inf
    for run in frozen.runs:
        end = calendars[run.machine].cut(max(run.setup_start, 0.0), min(run.end, problem.horizon))
        times = {"setup_start": max(run.setup_start, earliest), "start": max(run.start, earliest)}
        if end > times["start"] and end > 0:
            runs.append(run.model_copy(update={**times, "end": end}))
    return LsspPlan(runs=tuple(runs))


def _completed(
    checker: LsspEvaluator, run: LooseRun, previous: str | None, slack: float
) -> ProductionRun:
    setup_start, end = run.setup_start, run.end
    if recipe := checker.recipes.get((run.machine, run.product)):
        calendar, hours = checker.calendars[run.machine], checker.setup(previous, recipe).time
        start = calendar.worked(run.start)
        if end is None:
            end = calendar.ends(
                start + (run.quantity or 0) / checker.rate(run.machine, run.product)
            )
        if setup_start is None or (
            slack and abs(calendar.hours(setup_start, run.start) - hours) <= 2 * slack
        ):
            setup_start = min(calendar.begins(start - hours), run.start)
    times = {"setup_start": setup_start, "end": end}
    filled = {name: run.start if time is None else time for name, time in times.items()}
    return ProductionRun.model_validate(vars(run) | filled)


def _warn_of_quantities(checker: LsspEvaluator, plan: LoosePlan, slack: float) -> None:
    for run in plan.runs:
        rate = checker.rate(run.machine, run.product)
        if rate and run.end is not None and run.quantity is not None and run.start >= 0:
            made = rate * checker.calendars[run.machine].hours(run.start, run.end)
            if abs(made - run.quantity) > 2 * slack * rate + 1e-4 * run.quantity:
                message = (
                    f"The run of {run.product} on {run.machine} from hour {run.start:g} has a "
                    f"quantity of {run.quantity:g}, but its times make {made:g}. Times count: "
                    "to go by the quantity, empty the run's end."
                )
                warnings.warn(message, InputWarning, stacklevel=2)
                return


def _without_rounding(problem: Lssp, plan: LsspPlan, slack: float) -> LsspPlan:
    """A plan within `slack` of this one that breaks fewer rules, if there is one."""
    checker = checker_of(problem)
    broken = len(checker.evaluate(plan).violations)
    if not broken:
        return plan
    plant = plant_of(problem)
    lanes = plant.as_given(plan)
    for line, lots in zip(plant.lines, lanes, strict=True):
        for number, (product, start, end) in enumerate(lots):
            if not line.allows(line.product_before(lots, number), product):
                return plan
            recipe = line.recipes[product]
            length = recipe.lots_down(end - start + recipe.lot / 2)
            if abs(length - (end - start)) > 2 * slack:
                return plan
            middle = (start + end) / 2
            lots[number] = Lot(product, middle - length / 2, middle + length / 2)
    nudged = plant.plan(retime(plant, lanes, reach=slack) or lanes)
    is_better = len(checker.evaluate(nudged).violations) < broken
    return nudged if is_better and len(nudged.runs) == len(plan.runs) else plan
