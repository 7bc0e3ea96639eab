"""Lays a plant out in the arrays of the compiled state."""

import itertools
import math

import numpy as np

from schedkit.compiled import Walker, record
from schedkit_lssp.moves import layout
from schedkit_lssp.moves.layout import Ledger, Runs, Shop, State
from schedkit_lssp.moves.relot import MOST_LIFTED
from schedkit_lssp.plant import Plant, Setup

# A hundredth of the checker's tolerance, which leaves room for rounding the plan's times.
_SLACK = 1e-8


def build_state(plant: Plant, walker: Walker, capacity: int) -> State:
    """A state without runs, with room for `capacity` of them."""
    shop, ledger, runs = _shop(plant), _ledger(plant), _runs(plant, capacity)
    for account, recipes in zip(ledger.products, shop.recipes.T, strict=True):
        if len(own := recipes[recipes["rate"] > 0]):
            account["least_setup_cost"] = own["least_setup_cost"].min()
            account["least_unit_cost"] = (own["run_cost"] / own["rate"]).min()
    return State(
        walker, shop, ledger, runs, record(layout.PENDING), np.zeros(MOST_LIFTED, layout.LIFTED)
    )


def due_times(plant: Plant) -> list[float]:
    """When the storage limit applies."""
    return [] if plant.storage is None else [point.time for point in plant.checkpoints[0]]


def _shop(plant: Plant) -> Shop:
    products = len(plant.products)
    recipes = np.zeros((len(plant.lines), products), layout.RECIPE)
    setups: list[list[Setup]] = []
    for machine, line in enumerate(plant.lines):
        changing = {product for _, product in line.changeovers}
        for product, (rate, run_cost, setup, min_run, max_run) in line.recipes.items():
            number = len(setups) if product in changing else -1
            least = setup.cost
            if product in changing:
                setups.append([line.setup(before, product) for before in (*range(products), -1)])
                least = min(cost for _, cost in setups[-1])
            recipes[machine, product] = (rate, run_cost, *setup, min_run, max_run, least, number)
    down = np.array([period for line in plant.lines for period in line.down]).reshape(-1, 2)
    return Shop(
        horizon=float(plant.horizon),
        instant=plant.instant,
        has_changeovers=bool(setups),
        recipes=recipes,
        setups=np.array(setups or [[Setup(0.0, 0.0)]], np.float64)
        .view(layout.SETUP)[:, :, 0]
        .copy(),
        makers=np.array([machine for own in plant.makers for machine in own], np.int64),
        repertoire=np.array([p for line in plant.lines for p in line.recipes], np.int64),
        down_starts=down[:, 0].copy(),
        down_ends=down[:, 1].copy(),
    )


def _ledger(plant: Plant) -> Ledger:
    products = np.zeros(len(plant.products), layout.PRODUCT)
    _set_ranges(products, "first", "last", [len(own) + 1 for own in plant.checkpoints])
    products["last"] -= 1
    _set_ranges(products, "first_maker", "last_maker", [len(own) for own in plant.makers])
    slices = min(4 * max(map(len, plant.checkpoints)) + 1, 4096)
    starts = np.arange(slices) * (plant.horizon / slices) * (1 - 1e-12)
    lookup = np.zeros((len(products), slices), np.int32)
    rows: list[tuple[float, ...]] = []
    for product, own in enumerate(plant.checkpoints):
        orders = [point for point in own if point.demanded > 0]
        products["period"][product] = (orders[-1].time if orders else 0) / max(len(orders), 1)
        lookup[product] = len(rows) + np.searchsorted([point.time for point in own], starts)
        slack = _SLACK * min((point.demanded for point in orders), default=1.0)
        for number, (time, _, holding, late, demanded) in enumerate(own):
            late_cost = -1.0 if late is None and demanded else late or 0.0
            pool = -1 if plant.storage is None else number
            rows.append((time, 0.0, 0.0, holding, late_cost, max(slack, _SLACK * demanded), pool))
        rows.append((math.inf, 0.0, 0.0, 0.0, 0.0, slack, -1))
    points = np.array(rows, layout.POINT)
    storage = plant.storage or 0.0
    return Ledger(
        points=points,
        products=products,
        lookup=lookup,
        slices_per_hour=slices / plant.horizon,
        touched=np.zeros(len(products), np.int64),
        pools=np.zeros(len(due_times(plant)), layout.POOL),
        storage=storage,
        storage_slack=_SLACK * storage or float(points["slack"].min()),
    )


def _runs(plant: Plant, capacity: int) -> Runs:
    lines = plant.lines
    machines = np.zeros(len(lines), layout.MACHINE)
    machines["max_runs"] = [min(line.runs_left, capacity) for line in lines]
    _set_ranges(machines, "first_down", "last_down", [len(line.down) for line in lines])
    _set_ranges(machines, "first_product", "last_product", [len(line.recipes) for line in lines])
    total, slices = 2 * len(lines) + capacity, capacity // (4 * len(lines)) + 1
    return Runs(
        all=np.zeros(total, layout.RUN),
        machines=machines,
        live=np.zeros(capacity, np.int64),
        spare=np.zeros(capacity, np.int64),
        of_product=np.zeros((len(plant.products), capacity), np.int32),
        hints=np.zeros((len(lines), slices), np.int32),
        slices_per_hour=slices / plant.horizon,
        edited=np.zeros(total, np.int64),
        originals=np.zeros(total, layout.RUN),
        best=np.zeros(total, layout.RUN),
        unsaved=np.zeros(total, np.int64),
    )


def _set_ranges(records: np.ndarray, first: str, last: str, counts: list[int]) -> None:
    edges = [0, *itertools.accumulate(counts)]
    records[first], records[last] = edges[:-1], edges[1:]
