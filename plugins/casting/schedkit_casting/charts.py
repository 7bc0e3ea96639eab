"""The views of a plan, and the reasons why one falls short."""

from schedkit import Fault, Handout
from schedkit.charts import Bar, Chart, Table
from schedkit.timeline import Fulfilment, explain_shortage, schedule_charts, zero_doubts
from schedkit_casting.cost import CastingEvaluator
from schedkit_casting.model import DAY, CastingPlan, Foundry


def charts(problem: Foundry, plan: CastingPlan) -> list[Chart]:
    checker = CastingEvaluator(problem)
    steps = checker.steps(plan)
    idling = [
        Bar(step.furnace.furnace, step.free_since, step.batch.setup_start, step.heel or "", "idle")
        for step in steps
        if step.batch.after == "idle" and step.gap > 0
    ]
    return schedule_charts(checker.schedule(steps), idling, blank="off")


def shortage_tables(problem: Foundry, plan: CastingPlan) -> list[Table]:
    checker = CastingEvaluator(problem)
    makers: dict[str, list[str]] = {}
    for recipe in problem.recipes:
        makers.setdefault(recipe.alloy, []).append(recipe.furnace)
    return explain_shortage(checker.schedule(checker.steps(plan)), makers)


def handout(problem: Foundry, plan: CastingPlan) -> Handout[CastingPlan]:
    checker = CastingEvaluator(problem)
    orders = [
        Fulfilment.Order(row.alloy, DAY * max(row.day, 1), row.quantity, overdue=row.day < 1)
        for row in sorted(problem.demand, key=lambda row: row.day)
        if row.day <= problem.days
    ]
    fulfilment = Fulfilment(checker.schedule(checker.steps(plan)), orders)
    tables = [fulfilment.table()] if fulfilment.outcomes else []
    return Handout(plan, fulfilment.service("t"), fulfilment.all_made, tables)


def doubts(problem: Foundry) -> list[Fault]:
    beyond = [number for number, row in enumerate(problem.demand, 1) if row.day > problem.days]
    wanted = {row.alloy for row in problem.demand if row.quantity}
    free = (row.late_cost == 0 and row.alloy in wanted for row in problem.alloys)
    return [
        *Fault.for_rows(beyond, "is past the horizon, so it is left out.", "demand", "day"),
        *zero_doubts("alloys", "late_cost", free, "its demand can go unmet at no cost"),
    ]
