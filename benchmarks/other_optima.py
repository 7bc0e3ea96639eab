"""schedkit beside two hand-written models, on lot sizing and changeover orders with proved optima.

python benchmarks/other_optima.py FOLDER [-t 10] [--seeds 3]

FOLDER holds trigeiro-*.json and atsp-*.json. Each model runs once, on two cores where it can.
"""

import argparse
import statistics
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model
from solve_folder import print_row, solve

import schedkit

# Belvaux and Wolsey (2000), and TSPLIB.
OPTIMA = {"G53": 74_634, "G57": 136_509, "G62": 61_746, "G69": 130_596}
OPTIMA |= {"ftv33": 1286, "ry48p": 14_422, "ft70": 38_673, "kro124p": 36_230}


def facility_location(problem: schedkit.Problem, seconds: float) -> tuple[float, float]:
    """Each order picks the periods that make it. Periods end at due times, and stops part them."""
    dues = sorted({order.due for order in problem.orders})
    opens = [0, *sorted(row.end for row in problem.downtime)]
    model, cost, hours = mathopt.Model(), 0, defaultdict(int)
    for recipe in problem.recipes:
        orders = {dues.index(o.due): o for o in problem.orders if o.product == recipe.product}
        setups = [model.add_binary_variable() for _ in dues]
        for period, setup in enumerate(setups):
            cost += recipe.setup_cost * setup
            hours[period] += recipe.setup_time * setup
        for due, order in ((due, order) for due, order in orders.items() if order.quantity):
            shares = [model.add_variable(lb=0) for _ in range(due + 1)]
            model.add_linear_constraint(sum(shares) == 1)
            for period, share in enumerate(shares):
                model.add_linear_constraint(share <= setups[period])
                holding = sum(orders[t].holding_cost for t in range(period, due) if t in orders)
                cost += holding * order.quantity * share
                hours[period] += order.quantity / recipe.rate * share
    for period, due in enumerate(dues):
        model.add_linear_constraint(hours[period] <= due - opens[period])
    model.minimize(cost)
    limit = mathopt.SolveParameters(time_limit=timedelta(seconds=seconds))
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=limit)
    return result.objective_value(), result.termination.objective_bounds.dual_bound


def circuit(problem: schedkit.Problem, seconds: float) -> tuple[float, float]:
    """The product `end` stands for the way back to the first."""
    numbers = {row.product: number for number, row in enumerate(problem.products)} | {"end": 0}
    model, arcs, cost = cp_model.CpModel(), [], 0
    for row in problem.changeovers:
        one, other = numbers[row.from_product], numbers[row.to_product]
        if one != other:
            arcs.append((one, other, model.new_bool_var("")))
            cost += int(row.setup_cost) * arcs[-1][2]
    model.add_circuit(arcs)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    solver.solve(model)
    return solver.objective_value, solver.best_objective_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("-t", "--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print_row("instance", "optimum", "cost", "bound", "model's cost", "model's bound")
    print_row(*["---"] * 6)
    for path in sorted(options.folder.glob("*-*.json")):
        family, name = path.stem.split("-")
        seeds = range(1, options.seeds + 1)
        runs = [solve(path, "auto", options.time_limit, seed, None) for seed in seeds]
        ours = [statistics.median(run[key] for run in runs) for key in ("cost", "bound")]
        model = circuit if family == "atsp" else facility_location
        figures = *ours, *model(schedkit.read(path), options.time_limit)
        print_row(path.stem, f"{OPTIMA[name]:,}", *(f"{one / OPTIMA[name]:.4f}" for one in figures))


if __name__ == "__main__":
    main()
