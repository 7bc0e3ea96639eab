"""Which of a checker's rules the instances never led a plan to break."""

import ast
import inspect
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from schedkit.core.plugin import Plugin
from schedkit.core.problem import Solution
from schedkit.engine.search import Search, can_search
from schedkit.testing.bench import Bench

_MOVES_BETWEEN_LOOKS = 10


def unexercised_rules(benches: Sequence[Bench]) -> list[str]:
    """A mistake in how a search prices such a rule would pass every other test."""
    seen = {
        violation.rule
        for bench in benches
        for plan in _varied_plans(bench)
        for violation in bench.evaluate(plan).violations
    }
    return [rule for rule in _rules_named(benches[0].plugin) if rule not in seen]


def _varied_plans(bench: Bench) -> Iterator[Solution]:
    yield bench.construct()
    yield from (plan for _, plan in bench.damaged_plans())
    if can_search(bench.plugin):
        search: Search[Any] = Search(bench.new_run())
        for _ in range(bench.iterations // _MOVES_BETWEEN_LOOKS):
            search.walk([math.inf] * _MOVES_BETWEEN_LOOKS)
            yield search.state.current()


def _rules_named(plugin: Plugin[Any, Any]) -> list[str]:
    """In the checker's module, as `Violation("capacity", ...)`."""
    names = []
    with suppress(OSError, TypeError, SyntaxError):
        source = inspect.getsource(inspect.getmodule(plugin.evaluator) or plugin.evaluator)
        for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
            if ast.unparse(call.func).rpartition(".")[2] == "Violation":
                rules = [*call.args[:1], *(one.value for one in call.keywords if one.arg == "rule")]
                names += [str(rule.value) for rule in rules if isinstance(rule, ast.Constant)]
    return sorted(set(names))
