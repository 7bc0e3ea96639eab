"""The kit: the scaffold's moves per second, and the oven example against brute force.

python benchmarks/kit.py
"""

import sys
import tempfile
from pathlib import Path
from random import Random

import schedkit
from schedkit.cli.new_plugin import new_plugin

sys.path.insert(0, str(Path(__file__).parents[1]))


def scaffold() -> None:
    with tempfile.TemporaryDirectory() as folder:
        new_plugin("timed", Path(folder))
        schedkit.load_plugin(Path(folder, "schedkit-timed"))
        for count in (8, 50, 200):
            rng = Random(count)
            jobs = [
                {"job": f"j{number}", "family": f"f{rng.randrange(5)}"}
                | {"hours": rng.uniform(0.5, 2), "due": rng.uniform(0, 1.2 * count)}
                for number in range(count)
            ]
            data = {"problem": "timed", "changeover_hours": 0.25, "changeover_cost": 3}
            problem = schedkit.read(data | {"jobs": jobs})
            schedkit.solve(problem, "anneal", iterations=1, workers=1)
            result = schedkit.solve(problem, "anneal", time_limit=2, workers=1)
            print(f"scaffold, {count} jobs: {result.iterations / result.seconds / 1e6:.2f} M/s")


def ovens() -> None:
    from examples import ovens
    from tests.examples.test_ovens import optimum

    schedkit.load_plugin(ovens)
    gaps = []
    for seed in range(100, 120):
        problem = schedkit.generate("ovens", seed=seed, settings={"jobs": 9})
        gaps.append(schedkit.solve(problem, time_limit=0.5).cost / optimum(problem) - 1)
    print(f"ovens, 20 instances of 9 jobs in 0.5 s: at most {max(gaps):.2%} above the optimum")


if __name__ == "__main__":
    scaffold()
    ovens()
