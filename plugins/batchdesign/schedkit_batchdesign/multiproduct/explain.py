"""Why no plan fits: quick proofs, the stages and products behind them, and what would help."""

import math
from collections.abc import Iterator, Sequence

from schedkit import Run
from schedkit.charts import Table
from schedkit_batchdesign.multiproduct.cost import TOLERANCE
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct
from schedkit_batchdesign.multiproduct.plant import Plant, plant_of
from schedkit_batchdesign.multiproduct.sequence import (
    arrange,
    first_appearances,
    hours_of,
    mended_follows,
)

_WIDEST = 1e6
_BISECTIONS = 20
# With so few products the remedies take no time to speak of.
_FEW = 30


def refute(plant: Plant) -> str | None:
    """Look for work that overruns the horizon even with the largest and most units allowed."""
    limit = plant.horizon * (1 + 1e-12) + TOLERANCE
    if plant.campaign == "long":
        hours = plant.long_hours(plant.fewest, plant.most_units)
        return too_slow(plant, hours) if hours > limit else None
    slowest = max(plant.names, key=plant.timing.span)
    if plant.timing.span(slowest) > limit:
        return (
            f"One batch of {slowest} takes {_figure(plant.timing.span(slowest))} h from its first "
            f"stage to its last, and the horizon is {_figure(plant.horizon)} h."
        )
    hours = max(_stage_hours(plant, stage) for stage in plant.stages)
    if plant.campaign == "single":
        repeats = sum((n - 1) * plant.delay[i][i] for i, n in enumerate(plant.fewest))
        # Each campaign, and the idle plant at the end, is reached from somewhere else.
        nodes = range(plant.ends + 1)
        changes = sum(min(plant.delay[a][b] for a in nodes if a != b) for b in nodes)
        hours = max(hours, repeats + changes)
    return too_slow(plant, hours) if hours > limit else None


def too_slow(plant: Plant, hours: float) -> str:
    """The proof in words, given hours that no plan can beat."""
    names, cycles = plant.timing.stages, plant.cycles(plant.most_units)
    busiest = max(plant.stages, key=lambda stage: _busy(plant, stage))
    proof = (
        f"The batches take at least {_figure(hours)} h in any plan, and the horizon is "
        f"{_figure(plant.horizon)} h. The busiest stage is {names[busiest]}, held for "
        f"{_figure(_busy(plant, busiest))} h."
    )
    vessels = {i: k for i in plant.products if (k := _limiting_stage(plant, i)) is not None}
    product = max(vessels or plant.products, key=lambda i: plant.fewest[i] * cycles[i])
    name, cycle = plant.names[product], _figure(cycles[product])
    if not vessels:
        return (
            f"{proof} Every product is down to one batch, so larger units cannot help; "
            f"product {name} holds a stage longest, for {cycle} h."
        )
    vessel = vessels[product]
    return (
        f"{proof} Stage {names[vessel]} holds at most {_figure(plant.largest[vessel])} L, so "
        f"product {name} needs {_figure(plant.fewest[product])} batches, {cycle} h or more apart."
    )


def explain(run: Run[Multiproduct, Design]) -> None:
    plant, remedies = plant_of(run.problem), list(_remedies(run))
    if not remedies:
        return
    cycles = plant.cycles(plant.most_units)
    rows = []
    for product, name in enumerate(plant.names):
        vessel = _limiting_stage(plant, product)
        limit = None if vessel is None else plant.timing.stages[vessel]
        paces = [held / n for held, n in zip(plant.held[product], plant.most_units, strict=True)]
        slowest = plant.timing.stages[paces.index(cycles[product])]
        fewest = plant.fewest[product]
        rows.append((name, fewest, limit, slowest, fewest * cycles[product]))
    columns = ("product", "fewest batches", "vessel that limits", "slowest stage", "hours there")
    rows.sort(key=lambda row: -row[-1])
    run.note(Table("What takes the time", columns, rows))
    run.note(Table("What would make a plan fit", ("change", "now", "enough"), remedies))


def _remedies(run: Run[Multiproduct, Design]) -> Iterator[tuple[str, float, float]]:
    """Changes of which each alone is enough. None if the fault is the plan's, not the plant's."""
    plant = plant_of(run.problem)
    order = plant.order_of(run.best)
    tour = first_appearances(plant, order)

    def hours(volumes: Sequence[float]) -> float:
        batches = plant.batches_for(volumes)
        if plant.campaign == "long":
            return plant.long_hours(batches, plant.most_units)
        return hours_of(plant, arrange(plant, tour, batches))

    shortest = hours(plant.largest)
    if plant.campaign != "long":
        known = mended_follows(plant, order, plant.batches_of(run.best))
        shortest = min(shortest, hours_of(plant, known))
    if shortest <= plant.horizon + TOLERANCE:
        return
    yield "horizon (h)", plant.horizon, _rounded_up(shortest)
    limited = [k for k in plant.stages if math.isfinite(plant.largest[k])]
    for stages in [[k] for k in limited] + [limited] * (len(limited) > 1):

        def fits(factor: float, stages: list[int] = stages) -> bool:
            volumes = [v * factor if k in stages else v for k, v in enumerate(plant.largest)]
            return hours(volumes) <= plant.horizon

        low, high = 1.0, _WIDEST
        if (plant.ends > _FEW and run.seconds_left <= 0) or not fits(high):
            continue
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if fits(middle) else (middle, high)
        if len(stages) > 1:
            yield "factor on all volume limits", 1, _rounded_up(high)
        else:
            name, now = plant.timing.stages[stages[0]], plant.largest[stages[0]]
            yield f"largest volume of {name} (L)", now, _rounded_up(now * high)


def _limiting_stage(plant: Plant, product: int) -> int | None:
    """The stage whose largest unit forces the product into several batches."""
    needs = [load / most for load, most in zip(plant.load[product], plant.largest, strict=True)]
    return needs.index(max(needs)) if max(needs) > (plant.campaign != "long") else None


def _busy(plant: Plant, stage: int) -> float:
    held = (plant.fewest[i] * plant.held[i][stage] for i in plant.products)
    return math.fsum(held) / plant.most_units[stage]


def _stage_hours(plant: Plant, stage: int) -> float:
    """A stage waits for the first batch, does all its work, and the last batch runs on."""
    routes = plant.timing.windows.values()
    head = min(route[stage].fills for route in routes)
    tail = min(route[-1].emptied - route[stage].emptied for route in routes)
    return head + _busy(plant, stage) + tail


def _rounded_up(value: float) -> float:
    """To five figures, so that it can be typed in and still suffice."""
    step = 10.0 ** (math.floor(math.log10(value)) - 4)
    return float(f"{math.ceil(value / step - 1e-9) * step:.6g}")


def _figure(value: float) -> str:
    return f"{value:,.8g}"
