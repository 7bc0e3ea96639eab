"""`check` and `generate`: the calls that need no search."""

from collections.abc import Mapping
from random import Random
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.moments import origin_of
from schedkit.core.problem import Problem, Settings, Solution, plan_faults
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.engine.options import read_settings


def check(problem: Problem, plan: Solution | Result) -> Result:
    """Price a plan and list the rules it breaks. The status is `feasible` or `unknown`."""
    plugin = registry().plugin(problem.kind)
    solution = plan.plan_for(problem) if isinstance(plan, Result) else plan
    if not isinstance(solution, plugin.solution):
        raise InputError(f"that is no plan for a {plugin.name} instance")
    if faults := plan_faults(problem, solution):
        raise InputError(*faults)
    verdict = plugin.evaluator(problem).evaluate(solution)
    return Result(
        problem=plugin.name,
        status="feasible" if verdict.feasible else "unknown",
        cost=verdict.cost,
        costs=dict(verdict.costs),
        violations=tuple(verdict.violations),
        plan=solution,
        start_date=origin_of(problem),
    )


def generate(problem: str, *, seed: int = 1, settings: Mapping[str, Any] | None = None) -> Problem:
    """A random instance of the named problem. The same seed gives the same instance."""
    plugin = registry().plugin(problem)
    if not plugin.offers("generate"):
        raise InputError(f"the {problem} plugin has no generator")
    model = plugin.settings.get("generate", Settings)
    instance: Problem = plugin.generate(Random(seed), read_settings(model, settings, problem))
    return instance
