"""Single and mixed campaigns: whole batch counts, in an order that hangs together."""

import math
from collections.abc import Iterator, Sequence

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.construct import fit_campaigns
from schedkit_batchdesign.multiproduct.cost import TOLERANCE
from schedkit_batchdesign.multiproduct.exact.chords import Chords
from schedkit_batchdesign.multiproduct.exact.counts import Counts, most_batches
from schedkit_batchdesign.multiproduct.exact.levels import levels_below
from schedkit_batchdesign.multiproduct.exact.solving import Solving
from schedkit_batchdesign.multiproduct.exact.successions import (
    Group,
    Successions,
    all_arcs,
    each_alone,
)
from schedkit_batchdesign.multiproduct.explain import too_slow
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS, Plant
from schedkit_batchdesign.multiproduct.sequence import (
    Follows,
    arrange,
    euler_order,
    first_appearances,
    hours_of,
    joined,
    mended_follows,
)

# How far a solver's bound on hours is trusted.
_TRUST = 1 - 1e-9


def solve_single(solving: Solving) -> None:
    """The order and the sizes are independent: find the shortest tour, then spend what is left."""
    run, plant = solving.run, solving.plant
    groups: list[Group] = []
    least = 0.0
    for share in (0.5, 0.8):
        with run.portion(share if run.best_rank.excess == 0 else 0.95):
            tour, least = _shortest_tour(solving, groups, least)
        if run.refuted:
            return
        hours = plant.makespan([(product, 1) for product in tour])
        _size_single(solving, tour, min(least, hours), proves=True)
        if run.done or least >= hours * _TRUST:
            return
        with run.portion(0.5):
            _size_single(solving, tour, hours, proves=False)


def _shortest_tour(solving: Solving, groups: list[Group], least: float) -> tuple[list[int], float]:
    """The best order found for one batch of each product, and hours that none can beat."""
    run, plant = solving.run, solving.plant
    ones = [1] * plant.ends
    tour = first_appearances(plant, plant.order_of(run.best))
    best = arrange(plant, tour, ones)
    repeats = sum((plant.fewest[i] - 1) * plant.delay[i][i] for i in plant.products)
    for bound, follows in _shorter_orders(solving, ones, groups):
        least = max(least, bound)
        if follows is not None and hours_of(plant, follows) < hours_of(plant, best):
            best, tour = follows, first_appearances(plant, euler_order(plant, follows))
            run.offer(fit_campaigns(plant, tour, plant.volumes_for(plant.batches_of(run.best))))
        if _overruns(plant, least + repeats):
            run.prove_infeasible(too_slow(plant, least + repeats))
        if run.refuted or least >= hours_of(plant, best) * _TRUST:
            break
    return tour, least


def _size_single(solving: Solving, tour: list[int], tour_hours: float, proves: bool) -> None:
    run, plant = solving.run, solving.plant
    cycles = [plant.delay[i][i] for i in plant.products]
    room = plant.horizon + SPARE_HOURS - tour_hours + sum(cycles)
    spare = room - sum(n * cycle for n, cycle in zip(plant.fewest, cycles, strict=True))
    if spare < 0 or run.done:
        return
    most = [n + math.floor(spare / cycle) for n, cycle in zip(plant.fewest, cycles, strict=True)]
    run.offer(fit_campaigns(plant, tour, plant.volumes_for(plant.batches_of(run.best))))
    prove = run.prove_bound if proves else lambda _: None
    chords = Chords(plant, plant.batches_of(run.best), plant.fewest, most)
    chords.model.require(zip(cycles, chords.batches, strict=True), high=room)
    answer = solving.relaxed(chords.model, chords.sharpen)
    prove(answer.bound * chords.money)
    if answer.values is not None:
        solving.offer(arrange(plant, tour, chords.rounded_down(answer.values)))
    counts: Counts = chords
    if run.best_rank.excess == 0 and (levels := levels_below(solving, chords, run.best_rank.cost)):
        counts = levels
        levels.model.require(zip(cycles, levels.batches, strict=True), high=room)
    while not run.done:
        counts.hint(plant.batches_of(run.best))
        answer = solving.whole(counts.model)
        prove(answer.bound * counts.money)
        if answer.values is None:
            return
        batches = counts.chosen(answer.values)
        solving.offer(arrange(plant, tour, batches))
        if math.fsum(map(math.prod, zip(cycles, batches, strict=True))) > room:
            counts.forbid(batches)  # Only the solver's tolerance let them in.
        elif not counts.sharpen(answer.values):
            return


def solve_mixed(solving: Solving) -> None:
    """Choose the counts with a fractional order, then look for a real order of those counts."""
    run, plant = solving.run, solving.plant
    groups = each_alone(plant)
    if run.best_rank.excess > 0:
        least = _sequence(solving, plant.fewest, groups)
        if _overruns(plant, least):
            run.prove_infeasible(too_slow(plant, least))
        if run.best_rank.excess > 0:
            return
    chords = Chords(plant, plant.batches_of(run.best), plant.fewest, most_batches(plant))
    counts: Counts = chords
    order = _fractional_order(solving, chords, groups)
    if levels := levels_below(solving, chords, run.best_rank.cost):
        counts, order = levels, _fractional_order(solving, levels, groups)
    failures = 0
    while not run.done:
        known = plant.batches_of(run.best)
        counts.hint(known)
        order.hint(mended_follows(plant, plant.order_of(run.best), known))
        with run.portion(0.9):
            answer = solving.whole(counts.model)
        run.prove_bound(answer.bound * counts.money)
        if answer.values is None:
            return
        batches = counts.chosen(answer.values)
        tightened = counts.sharpen(answer.values) | order.connect(answer.values)
        if _overruns(plant, _sequence(solving, batches, groups)):
            order.catch_up()
            counts.forbid(batches)
            failures += not tightened
            order.set_whole(failures > 2)
        elif not tightened:
            return


def _fractional_order(solving: Solving, counts: Counts, groups: list[Group]) -> Successions:
    """Make the counts fit the horizon, and take a bound and a plan from the LP."""
    plant = solving.plant
    order = Successions(counts.model, plant, all_arcs(plant, repeats=True), groups)
    order.set_whole(False)
    for product, count in enumerate(counts.batches):
        order.visit(product, 0, count)
    counts.model.require(order.hours, high=plant.horizon + SPARE_HOURS)
    answer = solving.relaxed(counts.model, lambda x: counts.sharpen(x) | order.connect(x))
    solving.run.prove_bound(answer.bound * counts.money)
    if answer.values is not None:
        # With many batches this is nearly the optimum, which narrows the ranges that follow.
        batches = counts.rounded_down(answer.values)
        volumes = plant.volumes_for(batches)
        if sum(map(plant.price, plant.stages, volumes)) < solving.run.best_rank.cost:
            _sequence(solving, batches, groups)
            order.catch_up()
    return order


def best_order(solving: Solving, batches: Sequence[float]) -> Follows:
    """The shortest order found for these batches."""
    plant, mixed = solving.plant, solving.plant.campaign == "mixed"
    found = [arrange(plant, plant.products, batches)]
    sought = batches if mixed else [1] * plant.ends
    for _, follows in _shorter_orders(solving, sought, each_alone(plant), flushes=False):
        if follows is not None and mixed:
            found.append(follows)
        elif follows is not None:
            tour = first_appearances(plant, euler_order(plant, follows))
            found.append(arrange(plant, tour, batches))
    return min(found, key=lambda follows: hours_of(plant, follows))


def _sequence(solving: Solving, batches: Sequence[float], groups: list[Group]) -> float:
    """Offer orders with at least these batches until one fits. Returns hours that none can beat."""
    plant, least = solving.plant, 0.0
    for bound, follows in _shorter_orders(solving, batches, groups):
        least = max(least, bound)
        if follows is not None:
            solving.offer(follows)
            if hours_of(plant, follows) <= plant.horizon + TOLERANCE:
                break
        if _overruns(plant, least):
            break
    return least


def _shorter_orders(
    solving: Solving, batches: Sequence[float], groups: list[Group], flushes: bool = True
) -> Iterator[tuple[float, Follows | None]]:
    """Bounds on the makespan, with real orders where there are any, until the two meet."""
    plant, model = solving.plant, LinearModel()
    if solving.run.done:
        return
    mixed = plant.campaign == "mixed"
    order = Successions(model, plant, all_arcs(plant, repeats=mixed), groups)
    for product, count in enumerate(batches):
        # A batch more can save time, by flushing between two products that need a long clean-up.
        order.visit(product, count, model.variable() if mixed and flushes else None)
    for hours, times in order.hours:
        model.costs[times] = hours
    answer = solving.relaxed(model, order.connect)
    if answer.values is None or not order.are_whole(answer.values):
        yield answer.bound, None
        answer = solving.whole(model)
    while answer.values is not None:
        yield answer.bound, joined(plant, order.follows(answer.values))
        if not order.connect(answer.values):
            return
        answer = solving.whole(model)
    # Some order always exists, so an infinite bound is the solver's mistake.
    if math.isfinite(answer.bound):
        yield answer.bound, None


def _overruns(plant: Plant, hours: float) -> bool:
    return hours * _TRUST > plant.horizon + TOLERANCE
