"""Views of a plan."""

from schedkit.charts import Chart, Table
from schedkit.timeline import explain_shortage, schedule_charts
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.model import Lssp, LsspPlan


def charts(problem: Lssp, plan: LsspPlan) -> list[Chart]:
    return schedule_charts(LsspEvaluator(problem).schedule(plan))


def shortage_tables(problem: Lssp, plan: LsspPlan) -> list[Table]:
    makers: dict[str, list[str]] = {}
    for recipe in problem.recipes:
        makers.setdefault(recipe.product, []).append(recipe.machine)
    return explain_shortage(LsspEvaluator(problem).schedule(plan), makers)
