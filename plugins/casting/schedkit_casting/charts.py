"""The views of a plan, and the reasons why one falls short."""

from schedkit.charts import Bar, Chart, Table
from schedkit.timeline import explain_shortage, schedule_charts
from schedkit_casting.cost import CastingEvaluator
from schedkit_casting.model import CastingPlan, Foundry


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
