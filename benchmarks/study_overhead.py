"""What a study costs besides its runs, and what a second worker gains. Run it on an idle machine.

python benchmarks/study_overhead.py [--tiny-runs 2000] [--long-runs 120]
"""

import argparse
import csv
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

INSTANCES = 10
# An iteration budget is a fixed amount of work. Under a time limit, two workers would seem to
# gain even on one core.
MOVES = 4000


def timed_study(runs: int, algorithm: str, workers: int) -> tuple[float, float, int]:
    """The whole command's seconds, the seconds inside its runs, and the number of runs."""
    with TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(
            f'families = [{{ problem = "psw", seeds = {INSTANCES}, settings.listed = 1 }}]\n'
            f'algorithms = ["{algorithm}"]\n'
            f"seeds = {max(runs // INSTANCES, 1)}\n"
            f"iterations = {MOVES}\n"
        )
        command = [sys.executable, "-c", "from schedkit.cli import main; main()", "study", "run"]
        command += [str(study), "-o", folder, "--workers", str(workers)]
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        with Path(folder, "runs.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
    if any(row["status"] == "failed" for row in rows):
        sys.exit("A run failed, so the figures would mean nothing.")
    return seconds, sum(float(row["seconds"]) for row in rows), len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny-runs", type=int, default=2000)
    parser.add_argument("--long-runs", type=int, default=120)
    options = parser.parse_args()

    seconds, solving, runs = timed_study(options.tiny_runs, "construct", 1)
    print(f"{runs} tiny runs on one worker: {seconds:.1f} s, start-up and report included")
    print(f"overhead: {1000 * (seconds - solving) / runs:.1f} ms per run")

    one, _, runs = timed_study(options.long_runs, "anneal", 1)
    two, _, _ = timed_study(options.long_runs, "anneal", 2)
    print(f"{runs} runs of {MOVES} moves: {one:.1f} s on one worker, {two:.1f} s on two")
    print(f"throughput: {one / two:.2f} times")


if __name__ == "__main__":
    main()
