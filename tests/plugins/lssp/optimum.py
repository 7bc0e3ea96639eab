"""Tiny plants that use every column, and their best plans in whole hours by exhaustive search."""

import functools
import math

from schedkit.core.problem import Frozen, with_frozen
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.demand import merged_orders
from schedkit_lssp.model import Lssp, LsspPlan
from tests.solvers.helpers import added, cheapest


def tiny(rng, most_runs=(None, 1, 2, 3)):
    machines, products, horizon = rng.choice([(1, 2, 10), (2, 1, 9), (2, 2, 6), (1, 3, 8)])
    names = [f"P{number}" for number in range(products)]
    data = {"horizon": horizon, "storage": rng.choice([None, None, 3])}
    data |= {"machines": [], "recipes": [], "changeovers": [], "downtime": []}
    data["products"] = [
        {"product": name, "initial_stock": rng.choice([0, 0, 1.5]), "holding_rate": 0.5}
        for name in names
    ]
    times = rng.sample(range(2, horizon + 1), 3)
    data["orders"] = [
        {
            "product": name,
            "due": due,
            "quantity": rng.choice([1, 1, 0.9371]) * rng.randint(0, 1 + 3 * machines // products),
            "holding_cost": rng.choice([None, 0, 3]),
            "late_cost": rng.choice([None, 4, 25]),
        }
        for name in names
        for due in rng.sample(times, rng.randint(1, 3))
    ]
    for machine in (f"M{number}" for number in range(machines)):
        _add_machine(rng, data, machine, names, most_runs)
    problem = Lssp(**data)
    return _partly_frozen(problem, rng) if rng.random() < 0.3 else problem


def _add_machine(rng, data, machine, names, most_runs):
    def setup():
        return {"setup_time": rng.choice([0, 1, 1, 2]), "setup_cost": rng.choice([0, 2, 9])}

    data["machines"].append(
        {
            "machine": machine,
            "min_run": rng.choice([0, 1, 2, 2]),
            "max_run": rng.choice([None, 2, 3]),
            "max_setups": rng.choice(most_runs),
            "initial_product": rng.choice([None, *names]),
        }
    )
    data["recipes"] += [
        {"machine": machine, "product": name, "rate": rng.choice([1, 2, 1.3713]), **setup()}
        | {"run_cost": rng.choice([0, 1, 2]), "max_run": rng.choice([None, None, 4])}
        for name in names
        if rng.random() < 0.9
    ]
    free, share = {"setup_time": 0, "setup_cost": 0}, rng.choice([0, 0.6, 1])
    data["changeovers"] += [
        {"machine": machine, "from_product": one, "to_product": other}
        | (free if one == other and rng.random() < 0.5 else setup())
        for one in names
        for other in names
        if rng.random() < share
    ]
    if rng.random() < 0.4:
        start = rng.randrange(data["horizon"])
        data["downtime"].append({"machine": machine, "start": start, "end": start + 1})


def _partly_frozen(problem, rng):
    until = rng.randint(1, 4)
    some = rng.choice(list(_plans(problem).values()))[1]
    kept = LsspPlan(runs=[row for row in some if row["setup_start"] < until])
    return with_frozen(problem, Frozen(kept, until))


def best_in_whole_hours(problem):
    """As the checker confirms it; infinite if there is none. Fractions may do better."""
    dues = merged_orders(problem)
    cost, rows = min(
        (
            (cost + _stock_cost(problem, dues, made), rows)
            for made, (cost, rows) in _plans(problem).items()
        ),
        key=lambda plan: plan[0],
    )
    if cost == math.inf:
        return cost
    kept = problem.frozen.plan.runs if problem.frozen else ()
    verdict = LsspEvaluator(problem).evaluate(LsspPlan(runs=[*kept, *rows]))
    assert verdict.feasible
    assert kept or math.isclose(verdict.cost, cost, abs_tol=1e-9)
    return verdict.cost


def _points(problem):
    times = sorted({order.due for order in problem.orders})
    return [(row, time) for row in problem.products for time in times]


def _stock_cost(problem, dues, made):
    cost, stored = 0.0, {}
    for (row, time), amount in zip(_points(problem), made, strict=True):
        own = [due for due in dues if due.item == row.product and due.time <= time]
        stock = row.initial_stock + amount - sum(due.quantity for due in own)
        stored[time] = stored.get(time, 0) + max(stock, 0)
        if own and own[-1].time == time:
            late = math.inf if own[-1].late_cost is None else own[-1].late_cost
            cost += own[-1].holding_cost * stock if stock > -1e-9 else -late * stock
    return math.inf if max(stored.values()) > (problem.storage or math.inf) + 1e-9 else cost


def _plans(problem):
    """The cheapest new runs for each list of amounts made, by product and due time."""
    plans = {(0.0,) * len(_points(problem)): (0.0, ())}
    for machine in problem.machines:
        plans = cheapest(
            (added(made, more), cost + extra, rows + others)
            for more, (extra, others) in _machine_plans(problem, machine).items()
            for made, (cost, rows) in plans.items()
        )
    return plans


def _machine_plans(problem, machine):
    name, points = machine.machine, _points(problem)
    nothing = (0.0,) * len(points)
    recipes = {row.product: row for row in problem.recipes if row.machine == name}
    changes = {(c.from_product, c.to_product): c for c in problem.changeovers if c.machine == name}
    down = {row.start for row in problem.downtime if row.machine == name}

    def amounts(product, start, end):
        rate = recipes[product].rate
        return tuple((p.product == product) * rate * max(0, min(end, t) - start) for p, t in points)

    @functools.cache
    def onwards(hour, previous, runs_left):
        if hour >= problem.horizon or runs_left == 0:
            return {nothing: (0.0, ())}
        options = [(made, *plan) for made, plan in onwards(hour + 1, previous, runs_left).items()]
        for product, recipe in recipes.items():
            setup = changes.get((previous, product), recipe)
            least, most = recipe.run_limits(machine)
            if previous == product and setup.setup_time == setup.setup_cost == 0:
                least = 0
            start = hour + int(setup.setup_time)
            for end in range(
                start + max(1, int(least)), int(min(start + most, problem.horizon)) + 1
            ):
                if down.isdisjoint(range(hour, end)):
                    row = {"machine": name, "product": product}
                    row |= {"setup_start": hour, "start": start, "end": end}
                    own = amounts(product, start, end)
                    price = setup.setup_cost + recipe.run_cost * (end - start)
                    options += [
                        (added(own, made), price + cost, (row, *rows))
                        for made, (cost, rows) in onwards(end, product, runs_left - 1).items()
                    ]
        return cheapest(options)

    hour, previous, so_far = 0, machine.initial_product, nothing
    runs_left = math.inf if machine.max_setups is None else machine.max_setups
    if problem.frozen:
        hour = problem.frozen.until
        for run in (run for run in problem.frozen.plan.runs if run.machine == name):
            hour, previous, runs_left = max(hour, int(run.end)), run.product, runs_left - 1
            so_far = added(so_far, amounts(run.product, run.start, run.end))
    return {added(so_far, made): plan for made, plan in onwards(hour, previous, runs_left).items()}


def one_machine(orders, horizon=40, changeovers=(), **machine):
    """5 units an hour at 10, a set-up of 4 h at 1,000, and (product, due, quantity) orders."""
    names = sorted({product for product, _, _ in orders})
    recipe = {"machine": "M", "rate": 5, "run_cost": 10, "setup_time": 4, "setup_cost": 1000}
    return Lssp(
        horizon=horizon,
        products=[{"product": name} for name in names],
        machines=[{"machine": "M", **machine}],
        recipes=[{**recipe, "product": name} for name in names],
        changeovers=changeovers,
        orders=[
            {"product": product, "due": due, "quantity": quantity, "holding_cost": 20}
            for product, due, quantity in orders
        ],
    )
