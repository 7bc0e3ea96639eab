"""Compiled search states. Importing this imports numba, so plugins do it on first use."""

from schedkit.compiled.hints import unlikely
from schedkit.compiled.jit import inline, inner, kernel, lean
from schedkit.compiled.pointer import borrow
from schedkit.compiled.state import CompiledState
from schedkit.compiled.walker import (
    NO_MOVE,
    Floats,
    Ints,
    Orders,
    Walker,
    below,
    chance,
    few,
    fields,
    new_walker,
    priced,
    record,
    set_keys,
    take_steps,
    uniform,
)

__all__ = [
    "NO_MOVE",
    "CompiledState",
    "Floats",
    "Ints",
    "Orders",
    "Walker",
    "below",
    "borrow",
    "chance",
    "few",
    "fields",
    "inline",
    "inner",
    "kernel",
    "lean",
    "new_walker",
    "priced",
    "record",
    "set_keys",
    "take_steps",
    "uniform",
    "unlikely",
]
