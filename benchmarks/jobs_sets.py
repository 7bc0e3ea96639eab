"""schedkit beside PyJobShop, on the same jobs instances, one after the other.

python benchmarks/jobs_sets.py FOLDER --peer PYTHON [-t 10] [--seeds 3]

PYTHON is an interpreter that has PyJobShop. It is not run on windows-*, whose set-ups have costs.
"""

import argparse
import statistics
import subprocess
from pathlib import Path

import schedkit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer", required=True)
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    print(
        "| instance | construct | cost | bound | PyJobShop |\n| --- | ---: | ---: | ---: | ---: |"
    )
    for path in sorted(options.folder.glob("*.json")):
        problem = schedkit.read(path)
        first = schedkit.solve(problem, "construct")
        results = [
            schedkit.solve(problem, time_limit=options.time_limit, seed=seed + 1)
            for seed in range(options.seeds)
        ]
        cost = statistics.median(one.cost if one.feasible else float("inf") for one in results)
        peer = "not run"
        if not any(row.setup_cost for row in problem.changeovers):
            command = [
                options.peer,
                Path(__file__).with_name("jobs_peer.py"),
                path,
                str(options.time_limit),
            ]
            peer = f"{float(subprocess.check_output(command, text=True)):,.0f}"
        bound = results[0].bound or 0
        constructed = f"{first.cost:,.0f}" if first.feasible else "no plan"
        print(
            f"| {path.stem} | {constructed} | {cost:,.0f} | {bound:,.0f} | {peer} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
