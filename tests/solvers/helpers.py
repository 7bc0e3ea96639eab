"""A run with no problem behind it, for solving models directly."""

import math
from types import SimpleNamespace

from schedkit.core.board import Board
from schedkit.core.clock import clock
from schedkit.core.run import Run, Span


def bare_run(iterations=math.inf, seconds=60.0, board=None):
    plugin = SimpleNamespace(evaluator=lambda problem: None)
    now = clock.now()
    return Run(plugin, None, board or Board(), Span(now, now + seconds, last=iterations), seed=1)
