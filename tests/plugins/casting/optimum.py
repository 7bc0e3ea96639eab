"""Tiny foundries that use every column, and their best plans by exhaustive search."""

import functools
import math

from schedkit.core.problem import Frozen, with_frozen
from schedkit_casting.cost import CastingEvaluator
from schedkit_casting.model import SETUP_KINDS, Batch, CastingPlan, Foundry
from tests.solvers.helpers import added, cheapest


def tiny(rng, least_setup=0):
    """Set-ups follow no order, so a cold start or another heel may well be the cheaper one."""
    days, furnaces, alloys, shortest = rng.choice(
        [(1, 2, 2, 4), (2, 1, 2, 7), (2, 2, 1, 6), (3, 1, 1, 4), (2, 2, 2, 13), (1, 1, 3, 3)]
    )
    names = [f"A{number}" for number in range(alloys)]
    data = {"days": days, "furnaces": [], "recipes": [], "downtime": []}
    data["alloys"] = [
        {
            "alloy": alloy,
            "holding_cost": rng.choice([0, 1, 4]),
            "initial_stock": rng.choice([0, 0, 4.5]),
            "late_cost": rng.choice([None, None, 3, 30]),
        }
        for alloy in names
    ]
    most = 24 * furnaces // alloys
    data["demand"] = [
        {"alloy": alloy, "day": day, "quantity": rng.choice([0, 1, 1, 0.93]) * rng.randint(1, most)}
        for alloy in names
        for day in range(1, days + 1)
    ]
    for furnace in (f"F{number}" for number in range(furnaces)):
        data["furnaces"].append(
            {
                "furnace": furnace,
                "idle_cost": rng.choice([0, 1, 9]),
                "initial_state": rng.choice(["off", "idle", "on"]),
                "initial_alloy": rng.choice(names),
            }
        )
        data["recipes"] += [
            _recipe(rng, furnace, alloy, shortest, least_setup)
            for alloy in names
            if rng.random() < 0.9
        ]
        if rng.random() < 0.4:
            start = rng.randrange(24 * days)
            data["downtime"].append({"furnace": furnace, "start": start, "end": start + 2})
    problem = Foundry(**data)
    return _partly_frozen(problem, rng) if rng.random() < 0.3 else problem


def _recipe(rng, furnace, alloy, shortest, least_setup):
    recipe = {
        "furnace": furnace,
        "alloy": alloy,
        "rate": rng.choice([1, 1.5, 2, 2, 1.3713]),
        "batch_hours": shortest + rng.randint(0, 2),
        "run_cost": rng.choice([0, 1]),
    }
    usual = rng.random() < 0.5
    for kind, typical in zip(SETUP_KINDS, (6, 2, 3, 1, 2), strict=True):
        recipe[f"hours_from_{kind}"] = typical if usual else rng.randint(least_setup, 4)
        recipe[f"cost_from_{kind}"] = 8 * typical if usual else rng.choice([0, 5, 12, 40])
    return recipe


def _partly_frozen(problem, rng):
    until = rng.randint(1, 20)
    some = rng.choice(list(_plans(problem).values()))[1]
    kept = CastingPlan(batches=[Batch(**row) for row in some if row["setup_start"] < until])
    return with_frozen(problem, Frozen(kept, until))


def optimum(problem):
    """The least cost of any plan, as the checker confirms it; infinite if there is none."""
    cost, rows = min(
        (
            (cost + _stock_cost(problem, cast), rows)
            for cast, (cost, rows) in _plans(problem).items()
        ),
        key=lambda plan: plan[0],
    )
    if cost == math.inf:
        return cost
    kept = problem.frozen.plan.batches if problem.frozen else ()
    verdict = CastingEvaluator(problem).evaluate(CastingPlan(batches=[*kept, *rows]))
    assert verdict.feasible
    assert kept or math.isclose(verdict.cost, cost, abs_tol=1e-9)
    return verdict.cost


def _stock_cost(problem, cast):
    cost, tonnes = 0.0, iter(cast)
    for alloy in problem.alloys:
        stock = alloy.initial_stock
        for row in (row for row in problem.demand if row.alloy == alloy.alloy):
            stock += next(tonnes) - row.quantity
            late = math.inf if alloy.late_cost is None else alloy.late_cost
            cost += alloy.holding_cost * stock if stock > -1e-9 else -late * stock
    return cost


def _plans(problem):
    """The cheapest new batches for each list of tonnes, by alloy and day."""
    plans = {(0.0,) * len(problem.demand): (0.0, ())}
    for furnace in problem.furnaces:
        plans = cheapest(
            (added(cast, more), cost + extra, rows + others)
            for more, (extra, others) in _furnace_plans(problem, furnace).items()
            for cast, (cost, rows) in plans.items()
        )
    return plans


def _furnace_plans(problem, furnace):
    name, nothing = furnace.furnace, (0.0,) * len(problem.demand)
    recipes = {row.alloy: row for row in problem.recipes if row.furnace == name}
    down = {
        h for d in problem.downtime if d.furnace == name for h in range(int(d.start), int(d.end))
    }
    until = problem.frozen.until if problem.frozen else 0

    def tonnes(alloy, start, end):
        return tuple(
            (row.alloy == alloy)
            * recipes[alloy].rate
            * max(0, min(end, 24 * row.day) - max(start, 24 * row.day - 24))
            for row in problem.demand
        )

    @functools.cache
    def onwards(hour, state, heel):
        if hour >= problem.horizon:
            return {nothing: (0.0, ())}
        options = [(cast, *plan) for cast, plan in onwards(hour + 1, "off", None).items()]
        if state != "off" and hour not in down:
            idling = onwards(hour + 1, "idle", heel).items()
            options += [(cast, cost + furnace.idle_cost, rows) for cast, (cost, rows) in idling]
        for alloy, recipe in recipes.items():
            setup = recipe.setup(state, alloy == heel)
            start, end = hour + setup.hours, hour + setup.hours + recipe.batch_hours
            if until <= hour and end <= problem.horizon and down.isdisjoint(range(hour, end)):
                row = {"furnace": name, "alloy": alloy, "after": state}
                row |= {"setup_start": hour, "start": start, "end": end}
                own, price = tonnes(alloy, start, end), setup.cost + recipe.run_cost * (end - start)
                options += [
                    (added(own, cast), price + cost, (row, *rows))
                    for cast, (cost, rows) in onwards(end, "on", alloy).items()
                ]
        return cheapest(options)

    begin, so_far = (0, furnace.initial_state, furnace.initial_alloy), nothing
    for batch in problem.frozen.plan.batches if problem.frozen else ():
        if batch.furnace == name:
            begin = int(batch.end), "on", batch.alloy
            so_far = added(so_far, tonnes(batch.alloy, batch.start, batch.end))
    return {added(so_far, cast): plan for cast, plan in onwards(*begin).items()}


def paper_like(demand, days=1, **furnace):
    """One furnace of 2 t/h with the paper's set-ups, and {alloy: [tonnes by day]}."""
    hours = dict(zip(SETUP_KINDS, (7, 3, 4, 2, 3), strict=True))
    recipe = {"furnace": "F", "rate": 2, "batch_hours": 5, "run_cost": 1000}
    recipe |= {f"hours_from_{kind}": value for kind, value in hours.items()}
    recipe |= {f"cost_from_{kind}": 5000 * value for kind, value in hours.items()}
    return Foundry(
        days=days,
        alloys=[{"alloy": alloy, "holding_cost": 500} for alloy in demand],
        furnaces=[{"furnace": "F", "idle_cost": 200, **furnace}],
        recipes=[{**recipe, "alloy": alloy} for alloy in demand],
        demand=[
            {"alloy": alloy, "day": day, "quantity": quantity}
            for alloy, quantities in demand.items()
            for day, quantity in enumerate(quantities, 1)
        ],
    )
