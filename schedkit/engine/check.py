"""`check` and `generate`: the calls that need no search."""

import operator
from collections.abc import Mapping
from random import Random
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.handout import Handout
from schedkit.core.moments import date_columns, hours_between, origin_of
from schedkit.core.plugin import Plugin
from schedkit.core.problem import (
    Frozen,
    Problem,
    Settings,
    Solution,
    linked_files,
    located,
    plan_faults,
    reading_remarks,
    sources_of,
    with_frozen,
)
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.run import thawing
from schedkit.engine.options import read_settings

_MOST_TOLERATED = 5


def check(problem: Problem, plan: Solution | Result) -> Result:
    """Price a plan and list the rules it breaks. The status is `feasible` or `unknown`.

    In a result with a `freeze_until`, work begun before then may have been cut short.
    """
    plugin = registry().plugin(problem.kind)
    solution = plan.plan_for(problem) if isinstance(plan, Result) else plan
    if not isinstance(solution, plugin.solution):
        raise InputError(f"that is no plan for a {plugin.name} instance")
    if faults := plan_faults(problem, solution):
        raise InputError(*faults)
    if isinstance(plan, Result) and plan.freeze_until is not None and plugin.offers("cut_past"):
        until = plan.freeze_until + hours_between(plan.start_date, origin_of(problem))
        problem = with_frozen(problem, Frozen(plugin.frozen_part(solution, until), until))
    return checked(plugin, problem, solution)


def checked(plugin: Plugin[Any, Any], problem: Problem, solution: Solution) -> Result:
    """All that a result says of the plan itself."""
    verdict = plugin.evaluator(problem).evaluate(solution)
    violations = (*verdict.violations, *thawing(plugin, problem, solution))
    handout = plugin.handout(problem, solution) if plugin.offers("handout") else Handout(solution)
    doubted = *plugin.doubts(problem), *date_columns(problem).doubts
    doubts = [str(located(problem, doubt)) for doubt in doubted]
    tolerated = [f"{one.message} That is within the tolerance." for one in verdict.tolerated]
    unit = getattr(problem, "quantity_unit", None)
    return Result(
        problem=plugin.name,
        status="unknown" if violations else "feasible",
        cost=verdict.cost,
        costs=dict(verdict.costs),
        violations=violations,
        plan=handout.plan,
        start_date=origin_of(problem),
        freeze_until=problem.frozen.until if problem.frozen else None,
        only_past_broken=bool(violations) and set(violations) <= set(verdict.past),
        service=handout.service,
        all_made=handout.all_made,
        remarks=(
            *handout.remarks,
            *reading_remarks(problem),
            *([f"Quantities are in {unit}."] if unit else []),
        ),
        warnings=(*doubts, *tolerated[:_MOST_TOLERATED]),
        sources=sources_of(problem),
        tables=tuple(handout.tables),
        instance=problem if linked_files(problem) else None,
    )


def generate(problem: str, *, seed: int = 1, settings: Mapping[str, Any] | None = None) -> Problem:
    """A random instance of the named problem. The same seed gives the same instance."""
    plugin = registry().plugin(problem)
    if not plugin.offers("generate"):
        raise InputError(f"the {problem} plugin has no generator")
    model = plugin.settings.get("generate", Settings)
    instance: Problem = plugin.generate(
        Random(operator.index(seed)), read_settings(model, settings, problem)
    )
    return instance
