"""Writes instances at ten times the size and in other units, for solve_folder.py.

    python benchmarks/scaled_instances.py FOLDER

`size-*` are the largest usual sizes, and ten times their demand rows: longer, or wider.
`units-*` are one instance of each problem with money, mass or time multiplied by 1,000.
"""

import argparse
from pathlib import Path

import schedkit

SIZES = {
    "casting-base": {"days": 30, "furnaces": 10, "alloys": 18},
    "casting-long": {"days": 300, "furnaces": 10, "alloys": 18},
    "casting-wide": {"days": 30, "furnaces": 100, "alloys": 180},
    "lssp-base": {"days": 28, "machines": 12, "products": 18},
    "lssp-long": {"days": 280, "machines": 12, "products": 18},
    "lssp-wide": {"days": 28, "machines": 120, "products": 180},
}
UNIT_TESTS = {
    "casting": {"days": 15, "furnaces": 4, "alloys": 6},
    "lssp": {"days": 14, "machines": 5, "products": 8},
}
# The power of money, mass and time in each generated column. Casting's hours are not scaled.
DIMENSIONS = {
    "holding_cost": (1, -1, 0),
    "idle_cost": (1, 0, -1),
    "run_cost": (1, 0, -1),
    "quantity": (0, 1, 0),
    "rate": (0, 1, -1),
    **dict.fromkeys(["setup_cost", "cost_from"], (1, 0, 0)),
    **dict.fromkeys(["horizon", "due", "min_run", "max_run", "setup_time"], (0, 0, 1)),
}


def rescaled(data: dict, axis: int) -> dict:
    def convert(name: str, value: object) -> object:
        if isinstance(value, tuple):
            return [rescaled(row, axis) for row in value]
        powers = next((powers for key, powers in DIMENSIONS.items() if name.startswith(key)), None)
        return value * 1000.0 ** powers[axis] if powers else value

    return {name: convert(name, value) for name, value in data.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, settings in SIZES.items():
        problem = schedkit.generate(name.partition("-")[0], settings=settings)
        schedkit.write(problem, folder / f"size-{name}.json")
    for kind, settings in UNIT_TESTS.items():
        problem = schedkit.generate(kind, settings=settings)
        schedkit.write(problem, folder / f"units-{kind}.json")
        for axis, unit in enumerate(["money", "mass", "time"][: 3 if kind == "lssp" else 2]):
            scaled = type(problem)(**rescaled(problem.model_dump(exclude_none=True), axis))
            schedkit.write(scaled, folder / f"units-{kind}-{unit}.json")


if __name__ == "__main__":
    main()
