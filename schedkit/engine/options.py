"""Refuses bad options before any search starts."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from schedkit.core.errors import InputError
from schedkit.core.plugin import Algorithm, Plugin
from schedkit.core.problem import Problem, Settings
from schedkit.core.registry import missing_capabilities, registry
from schedkit.core.validation import validate

_MOST_WORKERS = 256


def check_budget(
    time_limit: float | None, iterations: int | None, seed: int, workers: int | None
) -> None:
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    if iterations is not None and not 0 < iterations < 2**62:
        raise InputError(f"iterations must be a positive whole number, not {iterations}")
    if workers is not None and not 0 < workers <= _MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {_MOST_WORKERS}, not {workers}")
    if abs(seed) >= 2**53:
        raise InputError(f"the seed must be within ±2^53, not {seed}")


def check_suits(algorithm: Algorithm, plugin: Plugin[Any, Any], problem: Problem) -> None:
    if missing := missing_capabilities(algorithm, plugin):
        others = registry().algorithms.values()
        suited = [other.name for other in others if not missing_capabilities(other, plugin)]
        raise InputError(
            f"{algorithm.name} needs {' and '.join(missing)}, which the {plugin.name} plugin "
            f"does not offer; choose from {', '.join(suited)}"
        )
    if reason := plugin.declines(problem, algorithm.name):
        raise InputError(f"{algorithm.name} does not suit this instance: {reason}")


def read_settings(model: type[Settings], given: Mapping[str, Any] | None, owner: str) -> Settings:
    try:
        return validate(model, given or {})
    except InputError as error:
        raise InputError(*(replace(fault, file=owner) for fault in error.faults)) from None


class Chosen(NamedTuple):
    """The settings of a run."""

    algorithm: Settings
    moves: Settings | None
    """None unless any was given."""

    def dump(self) -> dict[str, Any]:
        moves = self.moves.model_dump(mode="json") if self.moves else {}
        return self.algorithm.model_dump(mode="json") | {f"moves.{k}": v for k, v in moves.items()}

    def applied_to(self, plugin: Plugin[Any, Any]) -> Plugin[Any, Any]:
        if self.moves is not None:
            plugin = copy.copy(plugin)
            plugin.move_settings = self.moves
        return plugin


def choose_settings(
    algorithm: Algorithm, plugin: Plugin[Any, Any], given: Mapping[str, Any] | None
) -> Chosen:
    """Those of the moves are given as `moves.KEY`, or in a mapping under `moves`."""
    own, moves = dict(given or {}), dict[str, Any]()
    if isinstance(own.get("moves"), Mapping):
        moves |= own.pop("moves")
    for key in [key for key in own if str(key).startswith("moves.")]:
        moves[key.removeprefix("moves.")] = own.pop(key)
    return Chosen(
        read_settings(algorithm.settings_for(plugin), own, algorithm.name),
        read_settings(type(plugin.move_settings), moves, "moves") if moves else None,
    )
