"""Tiny plants with every column, and the rules once more, hour by hour, on the raw tables.

Nothing here uses the package, so that it can judge the checker as well as the methods.
"""

import functools
import math
from collections import Counter
from datetime import datetime, timedelta

from tests.solvers.helpers import added, cheapest

ORIGIN = datetime(2027, 3, 5, 20)  # A Friday, so that the horizon crosses into Saturday.


def some(rng, chance, **cells):
    return {name: rng.choice(values) for name, values in cells.items() if rng.random() < chance}


def tiny_plant(rng, most_runs=(None, 2, 3)):
    machines, products, horizon = rng.choice([(1, 2, 9), (2, 1, 7), (2, 2, 5), (1, 3, 7)])
    names, lines = [f"P{n}" for n in range(products)], [f"M{n}" for n in range(machines)]
    data = {"horizon": horizon, "start_date": ORIGIN}
    data |= some(rng, 0.2, storage=[4], late_rate=[1.5]) | some(rng, 0.7, review=[2, 3])
    data["products"] = [
        {"product": name, "initial_stock": rng.choice([0, 1, 2.5]), "holding_rate": 0.25}
        | some(rng, 0.25, late_rate=[0, 2], unmet_cost=[6], lost_cost=[1, 9], max_stock=[1, 3])
        | some(rng, 0.25, safety_stock=[1, 2], closing_stock=[1], lot_size=[1, 2])
        | some(rng, 0.7, safety_rate=[0.5, 8])
        for name in names
    ]
    data["orders"] = [
        {"product": name, "due": rng.choice([-3, 3, 4, horizon, horizon, horizon + 2])}
        | {"quantity": rng.randint(0, 1 + 3 * machines // products)}
        | some(rng, 0.5, late_cost=[3, 20])
        | some(rng, 0.2, holding_cost=[0, 2])
        for name in rng.sample(names, rng.choice([products, products, max(products - 1, 1)]))
        for _ in range(rng.randint(1, 3))
    ]
    data["orders"][0]["due"] = horizon
    data["machines"] = [
        {"machine": line, "max_setups": rng.choice(most_runs)}
        | some(rng, 0.5, min_run=[1, 2], max_run=[2, 3], efficiency=[0.5, 2], initial_product=names)
        for line in lines
    ]
    priced = rng.random() < 0.7
    data["recipes"] = [
        {"machine": line, "product": name, "rate": rng.choice([1, 2]), **_setup(rng)}
        | some(rng, priced, run_cost=[0, 1, 2])
        for line in lines
        for name in names
        if rng.random() < 0.9
    ]
    return data | _changeovers(rng, names, lines) | _calendar(rng, lines, horizon)


def _setup(rng):
    return some(rng, 0.6, setup_time=[0, 1, 1], setup_cost=[0, 2, 9])


def _changeovers(rng, names, lines):
    owners, values = [{}, {"machine": rng.choice(lines)}], [None, "x", "y"]
    return {
        "changeovers": [
            {**owner, "from_product": one, "to_product": other, **_setup(rng)}
            | some(rng, 0.3, forbidden=[True])
            for owner in owners
            for one in names
            for other in names
            if rng.random() < 0.2
        ],
        "attributes": [
            {"product": name, "attribute": attribute, "value": rng.choice(values)}
            for name in names
            for attribute in "ab"
            if rng.random() < 0.7
        ],
        "switches": [
            {**owner, "attribute": attribute, "from_value": old, "to_value": new, **_setup(rng)}
            for owner in owners
            for attribute in "ab"
            for old in values[:2]
            for new in values[::2]
            if rng.random() < 0.15
        ],
    }


def _calendar(rng, lines, horizon):
    def owner():
        return some(rng, 0.5, machine=lines)

    starts = rng.sample(range(horizon), rng.randint(0, 2))
    downtime = [{"start": s, "end": s + 1, "pause": rng.random() < 0.5} | owner() for s in starts]
    shifts = [
        {"days": days, "start": start, "end": end} | owner()
        for days, start, end in [("Mon-Fri", "21:00", "01:00"), (None, "02:00", "23:00")]
        if rng.random() < 0.3
    ]
    return {"downtime": downtime, "shifts": shifts}


def hour_is(data, machine, hour):
    """ "stop", "pause" or "work"."""
    kinds = {
        "pause" if row["pause"] else "stop"
        for row in data["downtime"]
        if row.get("machine", machine) == machine and row["start"] <= hour < row["end"]
    }
    own = [row for row in data["shifts"] if row.get("machine") == machine]
    shifts = own or [row for row in data["shifts"] if "machine" not in row]
    if "stop" in kinds:
        return "stop"
    return "pause" if kinds or (shifts and not any(_in_shift(s, hour) for s in shifts)) else "work"


def _in_shift(shift, hour):
    now, start, end = ORIGIN + timedelta(hours=hour), int(shift["start"][:2]), int(shift["end"][:2])
    since = (now.hour - start) % 24
    began = now - timedelta(hours=since)
    return since < (end - start) % 24 and (shift["days"] is None or began.weekday() < 5)


def setup_of(data, recipe, before):
    """Hours and cost, or None if forbidden."""
    machine, product = recipe["machine"], recipe["product"]
    rows = [
        row
        for owner in (machine, None)
        for row in data["changeovers"]
        if (row.get("machine"), row["from_product"], row["to_product"]) == (owner, before, product)
    ]
    if any(row.get("forbidden") for row in rows):
        return None
    parts, values = rows[:1] or [recipe], {}
    for row in data["attributes"]:
        values[row["product"], row["attribute"]] = row["value"]
    for attribute in "" if rows else "ab":
        old, new = values.get((before, attribute)), values.get((product, attribute))
        matching = [
            row
            for row in data["switches"]
            if row["attribute"] == attribute
            and old != new
            and row.get("machine", machine) == machine
            if row["from_value"] in (None, old) and row["to_value"] in (None, new)
        ]
        matching.sort(
            key=lambda row: (not row["from_value"], not row["to_value"], "machine" not in row)
        )
        parts += matching[:1]
    hours = [part.get("setup_time", 0) for part in parts]
    costs = (
        p.get("setup_cost", h * recipe.get("run_cost", 1))
        for p, h in zip(parts, hours, strict=True)
    )
    return sum(hours), sum(costs)


def checkpoints(data, product):
    columns = ("late_rate", "unmet_cost", "safety_stock", "max_stock", "closing_stock")
    asked = "late_rate" in data or any(c in row for row in data["products"] for c in columns)
    review, horizon = data.get("review", 24 if asked else None), data["horizon"]
    times = {max(row["due"], 0) for row in data["orders"] if row["product"] == product}
    times |= {*range(0, horizon, review), horizon} if review else set()
    return sorted(time for time in times if time <= horizon)


def _points(data):
    times = sorted({time for row in data["products"] for time in checkpoints(data, row["product"])})
    return [(row["product"], time) for row in data["products"] for time in times]


def stock_verdict(data, made):
    """The cost of stock and whether it keeps the rules, given what is made by each point."""
    cost, fine, stored, made = 0.0, True, Counter(), dict(zip(_points(data), made, strict=True))
    for row in data["products"]:
        name, horizon = row["product"], data["horizon"]
        own, rate = checkpoints(data, name), row.get("late_rate", data.get("late_rate"))
        gone = lost = 0
        excused = False
        for time in [time for product, time in made if product == name]:
            orders = [o for o in data["orders"] if (o["product"], max(o["due"], 0)) == (name, time)]
            gone += sum(order["quantity"] for order in orders)
            stock = row["initial_stock"] + made[name, time] - gone + lost
            stored[time] += max(stock, 0)
            if time not in own:
                continue
            span = min([later for later in own if later > time], default=horizon) - time
            usual = row["holding_rate"] * span
            cost += max(stock, 0) * max(
                (o.get("holding_cost", usual) for o in orders), default=usual
            )
            excused = all("late_cost" in order for order in orders) if orders else excused
            if stock < 0 and "lost_cost" in row:
                cost, lost, stock = cost - stock * row["lost_cost"], lost - stock, 0
            elif stock < 0:
                price = max((order.get("late_cost", 0) for order in orders), default=0)
                cost -= stock * (
                    price + (rate or 0) * span + row.get("unmet_cost", 0) * (time == horizon)
                )
                fine &= excused or (rate is not None if time < horizon else "unmet_cost" in row)
            if time > 0 and stock < row.get("safety_stock", -math.inf):
                cost += (row["safety_stock"] - stock) * row.get("safety_rate", 0) * span
                fine &= "safety_rate" in row
            if time > 0:
                fine &= stock <= max(row.get("max_stock", math.inf), row["initial_stock"] - gone)
            fine &= time < horizon or stock >= row.get("closing_stock", -math.inf)
    return cost, fine and max(stored.values(), default=0) <= data.get("storage", math.inf)


def all_plans(data):
    """The cheapest runs, in whole hours, for each list of amounts made by each point."""
    plans = {(0.0,) * len(_points(data)): (0.0, ())}
    for machine in data["machines"]:
        plans = cheapest(
            (added(made, more), cost + extra, rows + others)
            for more, (extra, others) in _machine_plans(data, machine).items()
            for made, (cost, rows) in plans.items()
        )
    return plans


def best_cost(data):
    """Infinite if no plan in whole hours keeps the rules. Fractions may do better."""
    verdicts = ((cost, *stock_verdict(data, made)) for made, (cost, _) in all_plans(data).items())
    return min((cost + more for cost, more, fine in verdicts if fine), default=math.inf)


def _machine_plans(data, machine):
    name, points = machine["machine"], _points(data)
    hours = [hour for hour in range(data["horizon"]) if hour_is(data, name, hour) != "pause"]
    lot_sizes = {row["product"]: row.get("lot_size") for row in data["products"]}
    nothing = {(0.0,) * len(points): (0.0, ())}

    def runs_from(at, before):
        for recipe in (row for row in data["recipes"] if row["machine"] == name):
            product, rate = recipe["product"], recipe["rate"] * machine.get("efficiency", 1)
            if (setup := setup_of(data, recipe, before)) is None:
                continue
            least = 1 if (before, setup) == (product, (0, 0)) else machine.get("min_run", 1)
            for length in range(least, machine.get("max_run", len(hours)) + 1):
                held = hours[at : at + setup[0] + length]
                if len(held) < setup[0] + length or rate * length % (lot_sizes[product] or rate):
                    continue
                if all(hour_is(data, name, hour) == "work" for hour in held):
                    making = held[setup[0] :]
                    made = [rate * sum(h < t for h in making) * (p == product) for p, t in points]
                    row = {"machine": name, "product": product, "setup_start": held[0]}
                    row |= {"start": making[0], "end": making[-1] + 1}
                    yield at + len(held), made, setup[1] + length * recipe.get("run_cost", 1), row

    @functools.cache
    def onwards(at, before, runs_left):
        if at >= len(hours) or runs_left == 0:
            return nothing
        options = [(made, *plan) for made, plan in onwards(at + 1, before, runs_left).items()]
        for free, own, price, row in runs_from(at, before):
            rest = onwards(free, row["product"], runs_left - 1).items()
            options += [
                (added(own, made), price + cost, (row, *rows)) for made, (cost, rows) in rest
            ]
        return cheapest(options)

    return onwards(0, machine.get("initial_product"), machine["max_setups"] or math.inf)
