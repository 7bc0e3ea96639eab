"""The median cost on each jobs instance in a folder, and PyJobShop's if it is at hand.

python benchmarks/jobs_sets.py FOLDER [--peer PYTHON] [-t 10] [--seeds 3]

An instance named *-shifts works 16 hours a day. Its makespan is given in working hours, to compare
with the plain instance. PYTHON is an interpreter that has PyJobShop, which gets the instances that
have no calendars, needs, blocking or costs of set-ups.
"""

import argparse
import math
import statistics
import subprocess
from pathlib import Path

import schedkit
from schedkit_jobs import Jobs


def cost_of(path: Path, result: schedkit.Result) -> float:
    if not result.feasible:
        return math.inf
    nights = (result.cost - 1e-6) // 24 if path.stem.endswith("-shifts") else 0
    return result.cost - 8 * nights


def peer_cost(python: str | None, path: Path, problem: Jobs, seconds: float) -> str:
    has_costs = any(row.setup_cost for row in problem.changeovers)
    blocks = any(row.blocks for row in problem.routes)
    if python is None or has_costs or blocks or problem.needs or problem.downtime or problem.shifts:
        return ""
    command = [python, str(Path(__file__).with_name("jobs_peer.py")), str(path), str(seconds)]
    return f"{float(subprocess.check_output(command, text=True)):,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| instance | construct | cost | by seed | PyJobShop |")
    print("| --- | ---: | ---: | --- | ---: |")
    for path in sorted(options.folder.glob("*.json")):
        problem = schedkit.read(path)
        assert isinstance(problem, Jobs)
        first = cost_of(path, schedkit.solve(problem, "construct"))
        costs = [
            cost_of(path, schedkit.solve(problem, time_limit=options.time_limit, seed=seed + 1))
            for seed in range(options.seeds)
        ]
        each = " ".join(f"{cost:,.0f}" for cost in costs)
        peer = peer_cost(options.peer, path, problem, options.time_limit)
        median = statistics.median(costs)
        print(f"| {path.stem} | {first:,.0f} | {median:,.0f} | {each} | {peer} |", flush=True)


if __name__ == "__main__":
    main()
