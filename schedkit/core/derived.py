"""Lookup tables that are worked out once for each instance."""

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar

P = TypeVar("P")
T = TypeVar("T")


class derived(Generic[P, T]):  # noqa: N801  It is used as a function is.
    """Decorates a function of an instance, so that it runs once for each.

    The answer is kept with that very object: no copy or pickle has it. Do not change the answer.
    In the body of a `Problem`, it reads as a property.
    """

    def __init__(self, function: Callable[[P], T]) -> None:
        self._function = function
        functools.update_wrapper(self, function, updated=())

    def __call__(self, problem: P) -> T:
        try:
            known: dict[object, T] = object.__getattribute__(problem, "_derived_tables")
        except AttributeError:
            object.__setattr__(problem, "_derived_tables", known := {})
        if self not in known:
            known[self] = self._function(problem)
        return known[self]

    def __get__(self, problem: P | None, owner: Any = None) -> T:
        return self if problem is None else self(problem)  # type: ignore[return-value]
