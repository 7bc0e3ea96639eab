"""Rewrites an lssp instance's switches as one changeovers table, and times a solve's start.

python benchmarks/changeover_table.py FILE OUTPUT
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

import schedkit
from schedkit.timeline import Changeovers

# Run in a fresh interpreter, so that imports, reading and loading the kernels all count.
FIRST_MOVES = """
import os, sys, schedkit
def watch(progress):
    if progress.iterations > 2048:
        os._exit(0)
schedkit.solve(schedkit.read(sys.argv[1]), progress=watch)
"""


def with_one_table(problem: schedkit.Problem) -> schedkit.Problem:
    rules = Changeovers((), problem.attributes, problem.switches)
    names = [row.product for row in problem.products]
    times, _ = rules.matrices("", names, [Changeovers.Own(name, 0, 0, 1) for name in names])
    rows = [
        {"from_product": one, "to_product": other, "setup_time": times[row, column]}
        for row, one in enumerate(names)
        for column, other in enumerate(names)
    ]
    data = problem.model_dump(exclude={"attributes", "switches"}, exclude_defaults=True)
    return type(problem)(**data | {"changeovers": rows})


def seconds_to_search(path: Path) -> float:
    began = time.monotonic()
    subprocess.run([sys.executable, "-c", FIRST_MOVES, str(path)], check=True)
    return time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    schedkit.write(with_one_table(schedkit.read(options.file)), options.output)
    for path in (options.file, options.output):
        seconds = statistics.median(seconds_to_search(path) for _ in range(5))
        print(f"{path}: searching after {seconds:.2f} s")


if __name__ == "__main__":
    main()
