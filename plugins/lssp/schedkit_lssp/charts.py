"""Views of a plan."""

from schedkit.charts import Chart
from schedkit.timeline import schedule_charts
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.model import Lssp, LsspPlan


def charts(problem: Lssp, plan: LsspPlan) -> list[Chart]:
    return schedule_charts(LsspEvaluator(problem).schedule(plan))
