"""Runs `schedkit solve` on instances, and compares each result with the best-known plan.

    python benchmarks/solve_folder.py FOLDER --match "lssp-7d-*" -t 2 --seeds 3 -a auto tabu
    python benchmarks/solve_folder.py FOLDER -t 2 -a auto "exact,solver=highs*10"

An algorithm may carry settings after commas, and a multiple of the time limit after a star.
NAME.best.json beside NAME.json is its best-known plan; `check` must agree with it term by term.
Figures are medians over the seeds. Wall time and memory are the worst, for the whole command.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import schedkit

COLUMNS = ("instance", "algorithm", "best known", "cost", "above (%)", "bound ÷ best", "status")
COLUMNS += ("solve (s)", "wall (s)", "M moves/s per core", "MB")


def best_known(path: Path) -> float | None:
    source = path.with_suffix(".best.json")
    if not source.exists():
        return None
    problem = schedkit.read(path)
    known = schedkit.read_result(source, problem)
    checked = schedkit.check(problem, known)
    terms = checked.costs.keys() | known.costs.keys()
    worst = max(abs(checked.costs.get(term, 0) - known.costs.get(term, 0)) for term in terms)
    if not checked.feasible or worst > 1e-6 * known.cost:
        sys.exit(f"{source}: check says {checked.status}, {checked.costs}")
    return checked.cost


def solve(path: Path, variant: str, limit: float, seed: int, workers: int | None) -> dict[str, Any]:
    """The result file, with the wall time and the peak memory of the largest process."""
    words, _, factor = variant.partition("*")
    algorithm, *settings = words.split(",")
    command = [sys.executable, "-m", "schedkit", "solve", str(path), "--json", "-a", algorithm]
    command += ["-t", str(limit * float(factor or 1)), "--seed", str(seed)]
    command += [word for setting in settings for word in ("--set", setting)]
    command += ["--workers", str(workers)] if workers else []
    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    if not output:
        sys.exit(f"no result from {' '.join(command)}")
    return json.loads(output) | {"wall": time.monotonic() - began, "mb": usage.ru_maxrss / 1024}


def summary(runs: list[dict[str, Any]], best: float | None) -> list[str]:
    def cost_of(run: dict[str, Any]) -> float:
        return run["cost"] if run["status"] in ("optimal", "feasible") else math.inf

    cost = statistics.median(map(cost_of, runs))
    bound = statistics.median(run["bound"] or 0.0 for run in runs)
    speeds = (run["iterations"] / run["workers"] / max(run["seconds"], 1e-9) for run in runs)
    solved = math.isfinite(cost)
    return [
        "" if best is None else f"{best:,.2f}",
        f"{cost:,.2f}" if solved else "no plan",
        f"{round(100 * (cost / best - 1), 3) + 0.0:.3f}" if best and solved else "",
        f"{bound / (best or cost):.3f}" if bound and (best or solved) else "",
        "/".join(dict.fromkeys(run["status"] for run in runs)),
        f"{statistics.median(run['seconds'] for run in runs):.1f}",
        f"{max(run['wall'] for run in runs):.1f}",
        f"{statistics.median(speeds) / 1e6:.2f}",
        f"{max(run['mb'] for run in runs):.0f}",
    ]


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--match", nargs="+", default=["*"], help="names, without .json")
    parser.add_argument("-a", "--algorithms", nargs="+", default=["auto"])
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    found = {path for name in options.match for path in options.folder.glob(f"{name}.json")}
    print_row(*COLUMNS)
    print_row(*["---"] * len(COLUMNS))
    for path in sorted(path for path in found if not path.name.endswith(".best.json")):
        best = best_known(path)
        for variant in options.algorithms:
            runs = [
                solve(path, variant, options.time_limit, seed, options.workers)
                for seed in range(1, options.seeds + 1)
            ]
            print_row(path.stem, variant, *summary(runs, best))


if __name__ == "__main__":
    main()
