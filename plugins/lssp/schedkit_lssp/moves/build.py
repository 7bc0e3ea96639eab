"""Lays a plant out in the arrays of the compiled state."""

import itertools
import math

import numpy as np

from schedkit.compiled import Walker, record
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Line
from schedkit_lssp.moves import layout
from schedkit_lssp.moves.layout import (
    AFTER,
    BEFORE,
    FORBIDDEN,
    NEIGHBOURS,
    Ledger,
    Runs,
    Shop,
    State,
)
from schedkit_lssp.moves.relot import MOST_LIFTED
from schedkit_lssp.plant import Plant

# Of the storage limit: a hundredth of the checker's tolerance.
_SLACK = 1e-8


def build_state(plant: Plant, walker: Walker, capacity: int) -> State:
    """A state without runs, with room for `capacity` of them."""
    shop, ledger, runs = _shop(plant), _ledger(plant), _runs(plant, capacity)
    for account, recipes in zip(ledger.products, shop.recipes.T, strict=True):
        if len(own := recipes[recipes["rate"] > 0]):
            account["least_setup_cost"] = own["setup_cost"].min()
            account["least_unit_cost"] = (own["run_cost"] / own["rate"]).min()
    lifted, carried = np.zeros(MOST_LIFTED, layout.LIFTED), np.zeros(capacity, layout.CARRIED)
    return State(walker, shop, ledger, runs, record(layout.PENDING), lifted, carried)


def pool_count(plant: Plant) -> int:
    """How often the storage limit applies."""
    return 0 if plant.storage is None else len(plant.checkpoints[0])


def _shop(plant: Plant) -> Shop:
    recipes = np.zeros((len(plant.lines), len(plant.products)), layout.RECIPE)
    setups, filled = [np.zeros(1, layout.SETUP)], 1
    for machine, line in enumerate(plant.lines):
        for slot, (product, own) in enumerate(line.recipes.items()):
            first = filled + slot * (len(line.recipes) + 1) if line.changeovers else -1
            terms = own.rate, own.run_cost, *own.setup, own.min_run, own.max_run, own.lot
            recipes[machine, product] = (*terms, first, slot)
        if line.changeovers:
            setups.append(np.zeros(line.changeovers.times.size, layout.SETUP))
            setups[-1]["time"] = line.changeovers.times.T.ravel()
            setups[-1]["cost"] = np.minimum(line.changeovers.costs.T.ravel(), FORBIDDEN)
            filled += len(setups[-1])
    down = np.array([period for line in plant.lines for period in line.down]).reshape(-1, 2)
    pauses = [
        (resumes, line.calendar.worked(resumes))
        for line in plant.lines
        for _, resumes in line.calendar.pauses
    ]
    return Shop(
        instant=plant.instant,
        has_changeovers=filled > 1,
        one_clock=plant.one_clock,
        recipes=recipes,
        setups=np.concatenate(setups),
        neighbours=np.concatenate([_neighbours(line) for line in plant.lines]),
        has_forbidden=any((own["cost"] >= FORBIDDEN).any() for own in setups),
        wanted=np.array([product for product, own in enumerate(plant.makers) if own], np.int64),
        makers=np.array([machine for own in plant.makers for machine in own], np.int64),
        repertoire=np.array([p for line in plant.lines for p in line.recipes], np.int64),
        down_starts=down[:, 0].copy(),
        down_ends=down[:, 1].copy(),
        pauses=np.array(pauses, layout.PAUSE),
    )


def _neighbours(line: Line) -> np.ndarray:
    """Each product is entered and left in any order, so only the cost beyond the least counts."""
    products = np.array(list(line.recipes), np.int32)
    found = np.zeros((len(products) + 1, 2, NEIGHBOURS), np.int32)
    if line.changeovers is None or len(products) < 2:
        found[:] = np.resize(products, NEIGHBOURS)
        return found
    costs = np.minimum(line.changeovers.costs, FORBIDDEN)
    np.fill_diagonal(costs, 2 * FORBIDDEN)
    # Where no set-up has a cost, their hours are what is scarce.
    costs += 1e-6 * line.changeovers.times
    among = np.arange(NEIGHBOURS) % (len(products) - 1)
    found[:, AFTER] = products[np.argsort(costs - costs.min(axis=0), kind="stable")[:, among]]
    leaving = (costs - costs.min(axis=1, keepdims=True))[:-1].T
    found[:-1, BEFORE] = products[np.argsort(leaving, kind="stable")[:, among]]
    return found


def _clocks(plant: Plant) -> list[int]:
    """For each machine, the number of its clock."""
    numbers: dict[int, int] = {}
    return [numbers.setdefault(id(line.due_times), len(numbers)) for line in plant.lines]


def _ledger(plant: Plant) -> Ledger:
    products = _products(plant)
    rows: list[tuple[float, ...]] = []
    rules: list[tuple[float, ...]] = []
    for own in plant.checkpoints:
        least_slack = min((point.slack for point in own if point.slack), default=1e-8)
        for number, point in enumerate(own):
            late_cost = -1.0 if point.late_cost is None else point.late_cost
            pool = -1 if plant.storage is None else number
            rows.append((0.0, 0.0, point.holding_cost, late_cost, point.slack or least_slack, pool))
            rules.append((point.aim, point.least, point.ceiling, point.safety, point.safety_cost))
        rows.append((0.0, 0.0, 0.0, 0.0, least_slack, -1))
        rules.append((0.0, -math.inf, math.inf, 0.0, 0.0))
    points = np.array(rows, layout.POINT)
    clocks = dict(zip(_clocks(plant), plant.lines, strict=True)).values()
    slices = min(4 * max(map(len, plant.checkpoints)) + 1, 4096)
    longest = max(line.horizon for line in clocks) or 1.0
    starts = np.arange(slices) * (longest / slices) * (1 - 1e-12)
    lookup = [
        [
            first + np.searchsorted(own, starts)
            for first, own in zip(products["first"], line.due_times, strict=True)
        ]
        for line in clocks
    ]
    storage = plant.storage or 0.0
    return Ledger(
        points=points,
        rules=np.array(rules, layout.RULES),
        times=np.array(
            [[t for own in line.due_times for t in (*own, math.inf)] for line in clocks]
        ),
        products=products,
        lookup=np.array(lookup, np.int32),
        slices_per_hour=slices / longest,
        touched=np.zeros(len(products), np.int64),
        pools=np.zeros(pool_count(plant), layout.POOL),
        storage=storage,
        storage_slack=_SLACK * storage or float(points["slack"].min()),
    )


def _products(plant: Plant) -> np.ndarray:
    products = np.zeros(len(plant.products), layout.PRODUCT)
    _set_ranges(products, "first", "last", [len(own) + 1 for own in plant.checkpoints])
    products["last"] -= 1
    _set_ranges(products, "first_maker", "last_maker", [len(own) for own in plant.makers])
    working = np.mean([line.horizon for line in plant.lines]) / plant.horizon
    products["period"] = [working * _period(own, plant.horizon) for own in plant.checkpoints]
    products["has_rules"] = [not all(point.is_plain for point in own) for own in plant.checkpoints]
    products["loses"] = [any(point.loses for point in own) for own in plant.checkpoints]
    return products


def _period(points: list[Checkpoint], horizon: float) -> float:
    """About the time between the product's orders."""
    times = [point.time for point in points if point.quantity > 0]
    return max(times[-1] / len(times), horizon / (10 * len(points))) if times else horizon / 4


def _runs(plant: Plant, capacity: int) -> Runs:
    lines = plant.lines
    machines = np.zeros(len(lines), layout.MACHINE)
    machines["max_runs"] = [min(line.runs_left, capacity) for line in lines]
    _set_ranges(machines, "first_down", "last_down", [len(line.down) for line in lines])
    _set_ranges(machines, "first_product", "last_product", [len(line.recipes) for line in lines])
    _set_ranges(machines, "first_pause", "last_pause", [len(n.calendar.pauses) for n in lines])
    machines["first_row"] = machines["first_product"] + np.arange(len(lines))
    machines["clock"], machines["horizon"] = _clocks(plant), [line.horizon for line in lines]
    total, slices = 2 * len(lines) + capacity, capacity // (4 * len(lines)) + 1
    return Runs(
        all=np.zeros(total, layout.RUN),
        machines=machines,
        live=np.zeros(capacity, np.int64),
        spare=np.zeros(capacity, np.int64),
        of_product=np.zeros((len(plant.products), capacity), np.int32),
        hints=np.zeros((len(lines), slices), np.int32),
        slices_per_hour=slices / (machines["horizon"].max() or 1.0),
        edited=np.zeros(total, np.int64),
        originals=np.zeros(total, layout.RUN),
        best=np.zeros(total, layout.RUN),
        unsaved=np.zeros(total, np.int64),
    )


def _set_ranges(records: np.ndarray, first: str, last: str, counts: list[int]) -> None:
    edges = [0, *itertools.accumulate(counts)]
    records[first], records[last] = edges[:-1], edges[1:]
