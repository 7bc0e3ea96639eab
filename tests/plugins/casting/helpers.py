"""Small foundries, and a brute force that shares no code with the plugin."""

import itertools
import math
from pathlib import Path
from random import Random

import schedkit
from schedkit_casting import Casting, CastingPlan, Foundry

PLUGIN = Casting()
EXAMPLES = Path(__file__).parents[3] / "plugins" / "casting" / "examples"
KINDS = ("off", "idle_same", "idle_other", "on_same", "on_other")
COLUMNS = ("furnace", "alloy", "after", "setup_start", "start", "end")


def recipe(furnace, alloy, rate=2, batch_hours=5, hours=(7, 3, 4, 2, 3), costs=None, run_cost=10):
    costs = costs or [100 * value for value in hours]
    row = {"furnace": furnace, "alloy": alloy, "rate": rate, "batch_hours": batch_hours}
    row |= {f"hours_from_{kind}": value for kind, value in zip(KINDS, hours, strict=True)}
    row |= {f"cost_from_{kind}": value for kind, value in zip(KINDS, costs, strict=True)}
    return row | {"run_cost": run_cost}


def demand(*rows):
    return [dict(zip(("alloy", "day", "quantity"), row, strict=True)) for row in rows]


def foundry(**changes):
    """One cold furnace F, which casts A and B at the paper's pace, for two days."""
    tables = {
        "days": 2,
        "alloys": [{"alloy": "A", "holding_cost": 3}, {"alloy": "B", "holding_cost": 5}],
        "furnaces": [{"furnace": "F", "idle_cost": 7}],
        "recipes": [recipe("F", "A"), recipe("F", "B")],
        "demand": [],
    }
    return Foundry(**tables | changes)


def changed(problem, **changes):
    return Foundry(**problem.model_dump() | changes)


def plan(*rows):
    return CastingPlan(batches=[dict(zip(COLUMNS, row, strict=True)) for row in rows])


def rules(problem, solution):
    return {violation.rule for violation in schedkit.check(problem, solution).violations}


def example(name):
    return schedkit.read(EXAMPLES / f"{name}.json")


def odd_foundry(seed, days=1, furnaces=2, alloys=2, batch_hours=(6, 9)):
    """Every feature at random, with set-ups in no sensible order."""
    rng = Random(seed)
    names, lines = "ABCDE"[:alloys], [f"F{number}" for number in range(furnaces)]
    starts = [rng.randrange(48 * days) / 2 for _ in range(furnaces * days)]
    return Foundry(
        days=days,
        alloys=[
            {
                "alloy": alloy,
                "holding_cost": rng.randint(0, 9),
                "initial_stock": rng.choice([0, 0, 2.5]),
                "late_cost": rng.choice([None, None, 40]),
            }
            for alloy in names
        ],
        furnaces=[
            {
                "furnace": furnace,
                "idle_cost": rng.randint(0, 6),
                "initial_state": rng.choice(["off", "idle", "on"]),
                "initial_alloy": rng.choice(names),
            }
            for furnace in lines
        ],
        recipes=[
            recipe(
                furnace,
                alloy,
                rng.choice([0.7, 1, 1.5]),
                rng.randint(*batch_hours),
                [rng.randint(0, 5) for _ in KINDS],
                [rng.randint(0, 90) for _ in KINDS],
                rng.randint(0, 3),
            )
            for furnace, alloy in itertools.product(lines, names)
            if rng.random() < 0.85
        ],
        demand=demand(*((a, day + 1, rng.randint(0, 9)) for a in names for day in range(days))),
        downtime=[
            {"furnace": rng.choice(lines), "start": start, "end": start + rng.choice([1, 2.5, 6])}
            for start in starts
            if rng.random() < 0.4
        ],
    )


def careless_plan(problem, seed):
    """Rows with known names and anything else."""
    rng, rows = Random(seed), []
    for _ in range(rng.randint(0, 6 * problem.days)):
        begin = rng.randint(-10, problem.horizon + 10) + rng.choice([0, 0, 0.3])
        start = begin + rng.randint(-1, 6)
        names = rng.choice(problem.furnaces).furnace, rng.choice(problem.alloys).alloy
        after = rng.choice(["off", "idle", "on"])
        rows.append((*names, after, begin, start, start + rng.randint(-1, 8)))
    return plan(*rows)


def furnace_plans(problem, furnace, sequence=None):
    """Every valid list of rows for a furnace, with its cost; in that order of alloys, if given."""
    recipes = [row for row in problem.recipes if row.furnace == furnace.furnace]
    downtime = [row for row in problem.downtime if row.furnace == furnace.furnace]

    def is_up(start, end):
        return not any(row.start < end and start < row.end for row in downtime)

    def extend(rows, cost, free, state, heel):
        if sequence is None or len(rows) == len(sequence):
            yield rows, cost
        for row, begin in itertools.product(recipes, range(free, problem.horizon)):
            if sequence is not None and sequence[len(rows) : len(rows) + 1] != [row.alloy]:
                continue
            for after in [state] if begin == free else ["off"] + ["idle"] * (state != "off"):
                heel_kind = "same" if heel == row.alloy else "other"
                kind = "off" if after == "off" else f"{after}_{heel_kind}"
                start = begin + getattr(row, f"hours_from_{kind}")
                end, warm_from = start + row.batch_hours, free if after == "idle" else begin
                if end <= problem.horizon and is_up(warm_from, end):
                    more = getattr(row, f"cost_from_{kind}") + row.run_cost * row.batch_hours
                    more += furnace.idle_cost * (begin - warm_from)
                    batch = (furnace.furnace, row.alloy, after, begin, start, end)
                    yield from extend([*rows, batch], cost + more, end, "on", row.alloy)

    return extend([], 0.0, 0, furnace.initial_state, furnace.initial_alloy)


def cheapest(problem, choices=None):
    """The least cost over one plan for each furnace, or infinity if none meets the demand."""
    choices = choices or [furnace_plans(problem, furnace) for furnace in problem.furnaces]
    rates = {(row.furnace, row.alloy): row.rate for row in problem.recipes}
    cells = [(alloy, day) for alloy in problem.alloys for day in range(1, problem.days + 1)]
    menus = []
    for plans in choices:
        menu = {}
        for rows, cost in plans:
            made = tuple(
                sum(
                    rates[furnace, name] * max(min(end, 24 * day) - start, 0)
                    for furnace, name, _, _, start, end in rows
                    if name == alloy.alloy
                )
                for alloy, day in cells
            )
            menu[made] = min(cost, menu.get(made, math.inf))
        menus.append(menu.items())
    due = [
        sum(row.quantity for row in problem.demand if row.alloy == alloy.alloy and row.day <= day)
        for alloy, day in cells
    ]
    best = math.inf
    for chosen in itertools.product(*menus):
        total = sum(cost for _, cost in chosen)
        for index, (alloy, _) in enumerate(cells):
            stock = alloy.initial_stock + sum(made[index] for made, _ in chosen) - due[index]
            late_cost = math.inf if alloy.late_cost is None else alloy.late_cost
            total += alloy.holding_cost * stock if stock > -1e-9 else late_cost * -stock
        best = min(best, total)
    return best
