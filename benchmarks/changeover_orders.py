"""Generated changeover orders, in several guises, against optima that HiGHS proves.

python benchmarks/changeover_orders.py [-t 10] [--seeds 3] [--prove]

No detour is cheaper than the direct changeover, so free run lengths do not lower an optimum.
"""

import argparse
import math
import statistics
from random import Random

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, floyd_warshall
from solve_folder import print_row

import schedkit
from schedkit_lssp import Lssp

# Products, machines, and what else differs from one machine with runs of one hour.
CASES = [(170, 1, ""), (100, 1, "free lengths"), (100, 1, "shifts"), (60, 3, "free lengths")]
CASES += [(60, 1, "two weeks")]
# As --prove finds them, which takes minutes.
OPTIMA = {(170, 1): 9777, (100, 1): 7265, (60, 3): 5735, (60, 1): 5369}
WEEK = 168


def matrix(count: int, rng: Random) -> np.ndarray:
    """Shortest ways through a town whose streets are slower one way than the other."""
    places = [(rng.random(), rng.random()) for _ in range(count)]
    streets = [[300 * math.dist(a, b) * rng.uniform(1, 12) + 1 for b in places] for a in places]
    return floyd_warshall(np.round(streets)).astype(int)


def optimum(costs: np.ndarray, machines: int) -> int:
    """Of open paths from product 0 that take in all the others: an assignment without subtours."""
    count = len(costs)
    tails, heads = np.nonzero(1 - np.eye(count))
    most = np.array([machines, *[1] * (count - 1)])
    rules = [
        LinearConstraint(csr_array(np.arange(count)[:, None] == ends, dtype=float), 1, most)
        for ends in (tails, heads)
    ]
    for whole in (0, 1):
        while True:
            prices = costs[tails, heads] * (heads > 0)
            best = milp(prices, constraints=rules, integrality=whole, options={"mip_rel_gap": 0})
            used = best.x > 1e-6
            graph = csr_array((best.x[used], (tails[used], heads[used])), (count, count))
            parts, labels = connected_components(graph)
            if parts == 1:
                break
            for part in range(parts):
                leaving = (labels[tails] == part) & (labels[heads] != part)
                rules.append(LinearConstraint(csr_array(leaving[None], dtype=float), 1))
    return round(best.fun)


def instance(costs: np.ndarray, machines: int, guise: str) -> Lssp:
    names, weeks = [f"P{number}" for number in range(len(costs))], 1 + (guise == "two weeks")
    limits = {"min_run": 1} | ({} if guise else {"max_run": 1, "max_setups": len(names) - 1})
    lines, horizon = [f"M{number}" for number in range(machines)], 3 * WEEK
    data = {
        "horizon": horizon,
        "products": [{"product": name} for name in names],
        "machines": [{"machine": line, "initial_product": "P0", **limits} for line in lines],
        "recipes": [
            {"machine": line, "product": name, "rate": 1, "run_cost": 0}
            for line in lines
            for name in names[1:]
        ],
        "changeovers": [
            {"from_product": one, "to_product": other, "setup_cost": int(costs[a, b])}
            for a, one in enumerate(names)
            for b, other in enumerate(names)
            if b
        ],
        "orders": [
            {"product": name, "due": horizon if weeks == 1 else WEEK * week, "quantity": 1}
            for name in names[1:]
            for week in range(1, weeks + 1)
        ],
    }
    if guise == "shifts":
        shift = {"days": "Mon-Fri", "start": "06:00", "end": "14:00"}
        data |= {"start_date": "2027-03-01", "shifts": [shift]}
    return Lssp.model_validate(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--prove", action="store_true")
    options = parser.parse_args()
    print_row("products", "machines", "guise", "optimum", "cost", "bound")
    print_row(*["---"] * 6)
    for count, machines, guise in CASES:
        costs = matrix(count, Random(count + machines))
        least = optimum(costs, machines) if options.prove else OPTIMA[count, machines]
        problem = instance(costs, machines, guise)
        runs = [
            schedkit.solve(problem, time_limit=options.time_limit, seed=seed + 1)
            for seed in range(options.seeds)
        ]
        figures = (statistics.median(vars(run)[key] for run in runs) for key in ("cost", "bound"))
        shares = (f"{figure / least:.4f}" for figure in figures)
        print_row(str(count), str(machines), guise, f"{least:,}", *shares)


if __name__ == "__main__":
    main()
