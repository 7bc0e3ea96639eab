"""Views of a design: the schedule, the units with what sizes them, and the products."""

import math
from collections.abc import Iterator
from itertools import islice

from schedkit.charts import Bar, Chart, Gantt, Table
from schedkit_batchdesign.multiproduct.cost import TOLERANCE, DesignEvaluator
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct, Stage, Units
from schedkit_batchdesign.multiproduct.timing import Timing

# More bars than this can be neither told apart nor drawn quickly.
_MOST_BARS = 1500
_BATCHES_IN_DETAIL = 30


def charts_of(problem: Multiproduct, design: Design) -> list[Chart]:
    checker = DesignEvaluator(problem)
    return [
        *_schedules(checker, design),
        _units_table(checker, design),
        _products_table(checker, design),
    ]


def _schedules(checker: DesignEvaluator, design: Design) -> Iterator[Gantt]:
    problem, timing = checker.problem, checker.timing
    end = max(problem.horizon, checker.makespan(design))
    if problem.campaign == "long":
        yield Gantt("Campaigns", timing.stages, list(_long_bars(timing, design)), end)
        return
    batches = sum(round(row.batches) for row in design.sequence if row.batches > 0)
    if batches <= 2 * _BATCHES_IN_DETAIL or (
        batches == len(design.sequence) and batches * len(timing.stages) <= _MOST_BARS
    ):
        yield Gantt("Schedule", timing.stages, list(_batch_bars(timing, design, batches)), end)
        return
    yield Gantt("Campaigns", timing.stages, list(_campaign_bars(timing, design)), end)
    bars = list(_batch_bars(timing, design, _BATCHES_IN_DETAIL))
    title = f"The first {_BATCHES_IN_DETAIL} of {batches:,} batches"
    yield Gantt(title, timing.stages, bars, max(bar.end for bar in bars))


def _campaigns(timing: Timing, design: Design) -> Iterator[tuple[str, int, float, float]]:
    """Each campaign's product, batches, and the starts of its first and last batch."""
    before, last = None, 0.0
    delays: dict[tuple[str, str], float] = {}
    for row in design.sequence:
        if (batches := round(row.batches)) > 0:
            for pair in ((before or row.product, row.product), (row.product, row.product)):
                if pair not in delays:
                    delays[pair] = timing.delay(*pair)
            first = last + delays[before, row.product] if before else 0.0
            before, last = row.product, first + (batches - 1) * delays[row.product, row.product]
            yield row.product, batches, first, last


def _batch_bars(timing: Timing, design: Design, most: int) -> Iterator[Bar]:
    starts = (
        (product, first + number * timing.delay(product, product))
        for product, batches, first, _ in _campaigns(timing, design)
        for number in range(batches)
    )
    before, began = None, 0.0
    for number, (product, start) in enumerate(islice(starts, most), 1):
        for index, (stage, window) in enumerate(
            zip(timing.stages, timing.windows[product], strict=True)
        ):
            if before and (cleaning := timing.cleanup(stage, before, product)):
                free = began + timing.windows[before][index].emptied
                detail = f"clean-up from {before} to {product}"
                yield Bar(stage, free, free + cleaning, product, "setup", detail)
            if window.held:
                detail = f"batch {number}, with its filling and emptying"
                yield Bar(
                    stage, start + window.fills, start + window.emptied, product, detail=detail
                )
        before, began = product, start


def _campaign_bars(timing: Timing, design: Design) -> Iterator[Bar]:
    """One bar per campaign, or per stretch in which the same few products take turns."""
    campaigns = list(_campaigns(timing, design))
    for products, batches, first, last in _stretches(campaigns, len(timing.stages)):
        label = " + ".join(sorted(set(products))) if len(set(products)) <= 4 else "mixed"
        windows = zip(timing.windows[products[0]], timing.windows[products[-1]], strict=True)
        for stage, (opening, closing) in zip(timing.stages, windows, strict=True):
            detail = f"{batches:,} {'batch' if batches == 1 else 'batches'}"
            yield Bar(stage, first + opening.fills, last + closing.emptied, label, detail=detail)


def _stretches(
    campaigns: list[tuple[str, int, float, float]], lanes: int
) -> Iterator[tuple[list[str], int, float, float]]:
    names = [product if batches == 1 else None for product, batches, _, _ in campaigns]
    least = math.ceil(len(campaigns) * lanes / _MOST_BARS)
    spans = list(_repeats(names))
    if len(spans) * lanes > _MOST_BARS:
        spans = [(start, start + least) for start in range(0, len(campaigns), least)]
    for start, end in spans:
        part = campaigns[start:end]
        yield [one[0] for one in part], sum(one[1] for one in part), part[0][2], part[-1][3]


def _repeats(names: list[str | None]) -> Iterator[tuple[int, int]]:
    """Ranges in which a round of lone batches repeats. Anything else is a range of its own."""
    start = 0
    while start < len(names):
        end, ahead = start + 1, names[start + 1 : start + _BATCHES_IN_DETAIL]
        if names[start] is not None and names[start] in ahead:
            period = ahead.index(names[start]) + 1
            reach = start + period
            while reach < len(names) and names[reach] and names[reach] == names[reach - period]:
                reach += 1
            end = reach if reach >= start + 2 * period else end
        yield start, end
        start = end


def _long_bars(timing: Timing, design: Design) -> Iterator[Bar]:
    units = {row.stage: float(row.count) for row in design.units}
    start = 0.0
    for row in design.products:
        cycle = timing.cycle(row.product, units)
        end = start + max(row.batches, 0) * cycle
        for stage in timing.stages if end > start else ():
            detail = f"{row.batches:,.1f} batches, one every {cycle:.4g} h"
            yield Bar(stage, start, end, row.product, detail=detail)
        start = end


def _units_table(checker: DesignEvaluator, design: Design) -> Table:
    problem, timing = checker.problem, checker.timing
    stages = {row.stage: row for row in problem.stages}
    rows = []
    for units in design.units:
        index = timing.stages.index(units.stage)
        held = sum(row.batches * timing.windows[row.product][index].held for row in design.products)
        busy = round(100 * held / max(units.count, 1) / problem.horizon, 1)
        reason = _sized_by(checker, design, stages[units.stage], units)
        rows.append((units.stage, units.count, units.volume, checker.capital(units), busy, reason))
    columns = ("stage", "units", "volume (L)", "capital", "busy (%)", "size set by")
    return Table("Units", columns, rows)


def _sized_by(checker: DesignEvaluator, design: Design, stage: Stage, units: Units) -> str:
    needs = {
        row.product: checker.timing.tasks[row.product, stage.stage].size_factor * row.batch_size
        for row in design.products
    }
    most = max(needs.values(), default=0.0)
    names = ", ".join(name for name, need in needs.items() if need >= most * (1 - 10 * TOLERANCE))
    if not needs or most >= units.volume * (1 - 10 * TOLERANCE):
        return names
    if stage.min_volume and math.isclose(units.volume, stage.min_volume, rel_tol=TOLERANCE):
        return f"min_volume ({names} would need {most:,.6g} L)"
    listed = any(size.stage == stage.stage for size in checker.problem.sizes)
    return f"{names} ({most:,.6g} L, {'then a listed size' if listed else 'the rest is spare'})"


def _products_table(checker: DesignEvaluator, design: Design) -> Table:
    timing = checker.timing
    volumes = {row.stage: row.volume for row in design.units if row.volume > 0}
    counts = {row.stage: max(row.count, 1) for row in design.units}
    rows = []
    for row in design.products:
        fills = {
            stage: timing.tasks[row.product, stage].size_factor * row.batch_size / volume
            for stage, volume in volumes.items()
        }
        route = zip(timing.stages, timing.windows[row.product], strict=True)
        slowest, _ = max(route, key=lambda step: step[1].held / counts.get(step[0], 1))
        fullest = max(fills, key=fills.__getitem__, default=None)
        fill = None if fullest is None else round(100 * fills[fullest], 1)
        rows.append((row.product, row.batches, row.batch_size, fullest, fill, slowest))
    columns = ("product", "batches", "batch (kg)", "fullest stage", "fill (%)", "slowest stage")
    return Table("Products", columns, rows)
