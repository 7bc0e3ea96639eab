"""Counts how tiny random lssp instances end: every one should get a plan or a proof.

python benchmarks/tiny_verdicts.py [--count 150] [--first 0] [-a auto] [-t 10]
"""

import argparse
import contextlib
import os
import signal
from collections import Counter
from random import Random

import schedkit
from schedkit_lssp import Lssp


def instance(rng: Random) -> Lssp:
    """Up to 12 orders, with fractional data, and each column in some of the rows."""

    def some(chance: float, **ranges: tuple[float, float]) -> dict[str, float]:
        return {k: round(rng.uniform(*v), 1) for k, v in ranges.items() if rng.random() < chance}

    def setup() -> dict[str, float]:
        return some(0.7, setup_time=(0, 3), setup_cost=(0, 90))

    names, lines = "ABCD"[: rng.randint(2, 4)], "MN"[: rng.randint(1, 2)]
    pairs = [{"from_product": one, "to_product": other} for one in names for other in names]
    data = {"horizon": 72, "start_date": "2027-03-05"} | some(0.3, storage=(80, 300))
    data["products"] = [
        {"product": name, **some(0.6, initial_stock=(0, 40), holding_rate=(0, 0.2))}
        | some(0.15, late_rate=(0, 2), unmet_cost=(5, 50), lost_cost=(5, 50), lot_size=(5, 30))
        | some(0.15, safety_stock=(0, 20), max_stock=(40, 90), closing_stock=(0, 30))
        | some(0.6, safety_rate=(0.1, 1))
        for name in names
    ]
    data["machines"] = [
        {"machine": line, "initial_product": rng.choice([None, *names])}
        | {"max_setups": rng.choice([None, None, 4, 7])}
        | some(0.5, min_run=(1, 6), max_run=(6, 15), efficiency=(0.7, 1.2))
        for line in lines
    ]
    data["recipes"] = [
        {"machine": line, "product": name, **some(1, rate=(5, 15), run_cost=(0, 30)), **setup()}
        for line in lines
        for name in names
    ]
    data["orders"] = [
        {"product": rng.choice(names), **some(1, due=(14, 72), quantity=(5, 75 * len(lines)))}
        | some(0.3, late_cost=(1, 20), holding_cost=(0, 3))
        for _ in range(rng.randint(4, 12))
    ]
    data["changeovers"] = [
        pair | setup() | {"forbidden": rng.random() < 0.2} for pair in pairs if rng.random() < 0.4
    ]
    data["attributes"] = [
        {"product": name, "attribute": "shade", "value": rng.choice("xy")} for name in names
    ]
    data["switches"] = [{"attribute": "shade", **setup()}]
    data["shifts"] = [{"start": "06:00", "end": "22:00"}] * (rng.random() < 0.4)
    data["downtime"] = [
        {"machine": rng.choice(lines), "start": start, "end": start + rng.uniform(0.5, 6)}
        | {"pause": rng.random() < 0.3}
        for start in rng.sample(range(70), rng.randint(0, 4))
    ]
    return Lssp(**data)


def stop_at_a_plan(progress: schedkit.Progress) -> None:
    if progress.cost is not None:
        os.kill(os.getpid(), signal.SIGINT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("-a", "--algorithm", default="auto")
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    options, ends = parser.parse_args(), Counter()
    for seed in range(options.first, options.first + options.count):
        problem, status = instance(Random(seed)), "feasible"
        with contextlib.suppress(schedkit.Interrupted):
            limits = {"time_limit": options.time_limit, "progress": stop_at_a_plan}
            status = schedkit.solve(problem, options.algorithm, **limits).status
        ends["a plan" if status in ("optimal", "feasible") else status] += 1
        if status == "unknown":
            print(f"seed {seed} is unknown", flush=True)
    print(dict(ends))


if __name__ == "__main__":
    main()
