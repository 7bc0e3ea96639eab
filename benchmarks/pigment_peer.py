"""Runs discrete-optimization's numba annealer for pigment.py, in that package's own environment.

Arguments: a .psp file, a seed and a number of moves. Prints the plan and the times as JSON.
"""

import json
import logging
import sys
import time

from discrete_optimization.lotsizing.capacitatedmultiitem.parser import parse_file
from discrete_optimization.lotsizing.capacitatedmultiitem.solvers import sa_fast

ALPHA = 0.99
_PROGRESS_COLUMNS, _BEST_COLUMN = 7, 2


class LastImprovement(logging.Handler):
    """The annealer tells of its progress only in its log."""

    def __init__(self) -> None:
        super().__init__()
        self.best, self.at = "", time.perf_counter()

    def emit(self, record: logging.LogRecord) -> None:
        words = record.getMessage().split()
        is_progress = len(words) == _PROGRESS_COLUMNS and words[0][0].isdigit()
        if is_progress and words[_BEST_COLUMN] != self.best:
            self.best, self.at = words[_BEST_COLUMN], time.perf_counter()


def main(path: str, seed: int, moves: int) -> None:
    problem = parse_file(path)
    annealer = sa_fast.SimulatedAnnealingLotSizingSolverFast
    annealer(problem, max_iterations=20_000).solve(seed=seed)  # Compiles, outside the timing.
    sa_fast.logger.setLevel(logging.INFO)
    sa_fast.logger.propagate = False
    started = time.perf_counter()
    sa_fast.logger.addHandler(improvement := LastImprovement())
    found = annealer(problem, alpha=ALPHA, max_iterations=moves).solve(seed=seed)
    seconds = time.perf_counter() - started
    units = found.get_best_solution().productions
    production = [{"period": unit.period + 1, "item": unit.item + 1} for unit in units]
    best_at = improvement.at - started
    print(json.dumps({"seconds": seconds, "best_at": best_at, "production": production}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
