"""The pigment plugin on CSPLib's instances, against their values or beside a peer.

    python benchmarks/pigment.py FOLDER
    python benchmarks/pigment.py FOLDER --peer PYTHON --only PSP_100_1 PSP_150_3

PYTHON is the interpreter of an environment with discrete-optimization 0.9.1 and gurobipy. Its
annealer and `auto` then take turns on one core, and `auto` gets a fifth of the peer's time.
Neither side's time includes compilation, and every plan passes the plugin's checker.
"""

import argparse
import importlib.util
import json
import subprocess
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import schedkit

HERE = Path(__file__).parent
# The last lines of these two files are wrong for their data.
CORRECTED = {"pigment15c": 1370.0, "pigment30c": 1707.0}
SMALL_SECONDS, LARGE_SECONDS = 5.0, 30.0
SHARE_OF_PEER = 0.2


def against_values(path: Path, options: argparse.Namespace) -> Iterator[dict[str, str]]:
    problem: Any = schedkit.read(path)
    value = CORRECTED.get(path.stem, problem.published_cost)
    usual = SMALL_SECONDS if path.stem.startswith("pigment") else LARGE_SECONDS
    limit = options.time_limit or usual
    for seed in range(1, options.seeds + 1):
        result = schedkit.solve(
            problem, options.algorithm, time_limit=limit, seed=seed, workers=options.workers
        )
        yield {
            "seed": str(seed),
            "limit (s)": f"{limit:g}",
            "value": f"{value:,.0f}" if value else "",
            "cost": cost_of(result),
            "above": f"{result.cost / value - 1:.2%}" if value and result.cost else "",
            "value reached at (s)": reached_at(result, value),
        }


def beside_peer(path: Path, options: argparse.Namespace) -> Iterator[dict[str, str]]:
    problem = schedkit.read(path)
    for seed in range(1, options.seeds + 1):
        command = [options.peer, HERE / "pigment_peer.py", path, seed, options.peer_moves]
        done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True)
        peer = json.loads(done.stdout.splitlines()[-1])
        verdict = schedkit.check(problem, plan_of(peer["production"]))
        limit = SHARE_OF_PEER * peer["seconds"]
        result = schedkit.solve(problem, options.algorithm, time_limit=limit, seed=seed, workers=1)
        yield {
            "seed": str(seed),
            "peer's cost": cost_of(verdict),
            "peer's time (s)": f"{peer['seconds']:.1f}",
            "peer's best at (s)": f"{peer['best_at']:.1f}",
            "peer's moves/s": f"{options.peer_moves / peer['seconds']:,.0f}",
            "cost": cost_of(result),
            "time (s)": f"{result.seconds:.1f}",
            "peer matched at (s)": reached_at(result, verdict.cost if verdict.feasible else None),
            "moves/s": f"{result.iterations / result.seconds:,.0f}",
        }


def plan_of(production: list[dict[str, int]]) -> schedkit.Solution:
    from schedkit_pigment.model import Plan

    return Plan.model_validate({"production": production})


def cost_of(result: schedkit.Result) -> str:
    return f"{result.cost:,.0f}" if result.feasible else "not feasible"


def reached_at(result: schedkit.Result, target: float | None) -> str:
    for point in result.trace:
        if target is not None and point.cost is not None and point.cost <= target:
            return f"{point.seconds:.2f}"
    return "no"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds the .psp files")
    parser.add_argument("--only", nargs="+", default=["*"], help="names or patterns, such as PSP_*")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--time-limit", type=float, help="by default 5 s for pigment*, else 30 s")
    parser.add_argument("--peer", metavar="PYTHON")
    parser.add_argument("--peer-moves", type=int, default=20_000_000)
    options = parser.parse_args()
    paths = sorted({path for name in options.only for path in options.folder.glob(f"{name}.psp")})
    if not paths:
        parser.error(f"no such .psp files in {options.folder}")
    if importlib.util.find_spec("schedkit_pigment") is None:
        schedkit.load_plugin(HERE.parent / "examples" / "schedkit-pigment")
    warnings.simplefilter("ignore", schedkit.InputWarning)
    # Imports and compilation fall to this first run.
    schedkit.solve(schedkit.read(paths[0]), options.algorithm, iterations=1, workers=1)
    measure = beside_peer if options.peer else against_values
    rows = ({"instance": path.stem, **row} for path in paths for row in measure(path, options))
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n|{' --- |' * len(row)}")
        print(f"| {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    main()
