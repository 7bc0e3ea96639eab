"""Moves per second on one core, over one cooling, without reading, checking or polishing.

python benchmarks/move_speed.py FILE...
"""

import argparse
import time
from pathlib import Path

import schedkit

MOVES = 4_000_000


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
        schedkit.solve(schedkit.read(path), TimedCooling.name, iterations=MOVES, workers=1)
        print(f"| {path.stem} | {MOVES / TimedCooling.seconds / 1e6:.2f} |", flush=True)


if __name__ == "__main__":
    main()
