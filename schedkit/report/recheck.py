"""A report believes the checker, not the file."""

import math

from schedkit.core.problem import Problem
from schedkit.core.result import SLOW_READING, Result
from schedkit.engine.check import check
from schedkit.report.text import amount

_OF_THE_PLAN = ("cost", "costs", "plan", "start_date", "service", "all_made", "tables")


def rechecked(problem: Problem, result: Result) -> Result:
    """The checker's verdict, with the record of the search if that still fits it."""
    fresh = check(problem, result)
    if result.cost is None or fresh.cost is None:
        return fresh
    # The checker knows nothing of frozen work, so that one rule is taken on trust.
    unkept = tuple(broken for broken in result.violations if broken.rule == "frozen")
    violations = (*fresh.violations, *unkept)
    same_cost = math.isclose(result.cost, fresh.cost, rel_tol=1e-6, abs_tol=1e-9)
    if same_cost and result.feasible == (not violations):
        of_the_plan = {name: getattr(fresh, name) for name in _OF_THE_PLAN}
        # Those of the run itself, such as on the time for reading, cannot be made again.
        of_the_run = [one for one in result.remarks if one.startswith(SLOW_READING)]
        of_the_plan["remarks"] = (*fresh.remarks, *of_the_run)
        return result.model_copy(update={**of_the_plan, "violations": violations})
    warning = (
        f"The result records a cost of {amount(result.cost)} and the status {result.status}, "
        "which is not what the check finds: the plan or the instance has changed since. "
        "The bound and the record of the search are left out."
    )
    return fresh.model_copy(update={"warnings": (warning, *fresh.warnings)})
