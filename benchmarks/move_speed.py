"""Moves per second on one core: the median of three coolings, without checking or polishing.

python benchmarks/move_speed.py FILE...
"""

import argparse
import statistics
import time
from pathlib import Path

import schedkit

MOVES = 4_000_000
SEEDS = (1, 2, 3)


class TimedCooling(schedkit.Algorithm):
    """One cooling, timed."""

    name = "timed-cooling"
    needs = ("move",)
    seconds = 0.0

    def search(self, run: schedkit.Run, settings: schedkit.Settings) -> None:
        search = schedkit.Search(run)
        search.anneal(0.0)
        began = time.perf_counter()
        search.cool(*search.state.temperatures)
        TimedCooling.seconds = time.perf_counter() - began

    def polishes(self, settings: schedkit.Settings) -> bool:
        return False

    @schedkit.hookimpl
    def schedkit_algorithms(self) -> list[schedkit.Algorithm]:
        return [self]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="+", type=Path)
    paths = parser.parse_args().files
    schedkit.load_plugin(TimedCooling())
    print("| instance | M moves/s |\n| --- | --- |")
    for path in (path for path in paths if not path.name.endswith(".best.json")):
        problem, speeds = schedkit.read(path), []
        for seed in SEEDS:
            schedkit.solve(problem, TimedCooling.name, iterations=MOVES, seed=seed, workers=1)
            speeds.append(MOVES / TimedCooling.seconds / 1e6)
        print(f"| {path.stem} | {statistics.median(speeds):.2f} |", flush=True)


if __name__ == "__main__":
    main()
