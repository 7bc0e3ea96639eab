"""Which of a shop's jobs a repair frees, and where they may go.

A *freed* job may vanish, or move far and to other machines. The *loose* jobs around it keep their
machine and order, but may shift and change length. All others stay as they are.
"""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

from schedkit.core.capabilities import RepairModel
from schedkit.core.evaluation import S
from schedkit.timeline.repair.floor import Floor, Lanes, stock_levels, stretch_at
from schedkit.timeline.repair.resequence import Opening, Resequencing

_MOST_FREED = 40
_OTHER_MACHINES = 2
_MACHINES_IN_A_WINDOW = 4
_STRETCHES = 2
_DRAWN = 4
_LOOSE, _LOOSE_PER_FREED = 1, 1
# A freed job's reach, in gaps between its item's due times; a loose job's, in its own lengths.
_REACHES = (0.3, 0.5, 0.7, 1.0, 1.8)
_SLACK = (0.3, 1.0)
_CHANCE_OF_A_NEW_JOB = 0.3
_NOISE = 1e-6


class _Placed(NamedTuple):
    machine: int
    job: Floor.Job


class _Trouble(NamedTuple):
    item: int
    time: float
    weight: float


class _Scene(NamedTuple):
    shop: Floor[Any]
    jobs: list[_Placed]
    broken: list[_Trouble]
    costly: list[_Trouble]


class _Pick(NamedTuple):
    """The jobs to free, around a moment; and the items that may get one more job there."""

    moment: float
    freed: list[_Placed]
    wanted: Sequence[int] = ()


def _nearest(jobs: Sequence[_Placed], moment: float, count: int) -> list[_Placed]:
    return sorted(jobs, key=lambda one: abs(one.job.start + one.job.end - 2 * moment))[:count]


def _seed(scene: _Scene, rng: Random) -> _Placed:
    """Of a few jobs drawn, the dearest for what it makes."""

    def price(index: int) -> float:
        machine, job = scene.jobs[index]
        before = scene.jobs[index - 1]
        previous = before.job.item if index and before.machine == machine else None
        setups = scene.shop.setups(machine, previous, job.item)
        setup = sum(setup.cost for setup in setups if setup.kind == job.kind)
        recipe = scene.shop.machines[machine].recipes[job.item]
        return (setup / (job.end - job.start) + recipe.hourly_cost) / recipe.rate

    return scene.jobs[max(rng.choices(range(len(scene.jobs)), k=_DRAWN), key=price)]


def _on_machines(scene: _Scene, count: int, rng: Random, machines: int) -> _Pick:
    seed = _seed(scene, rng)
    total = len(scene.shop.machines)
    chosen = {seed.machine, *rng.sample(range(total), min(machines - 1, total))}
    jobs = [one for one in scene.jobs if one.machine in chosen]
    return _Pick(seed.job.start, _nearest(jobs, seed.job.start, count))


def _window(scene: _Scene, count: int, rng: Random) -> _Pick:
    return _on_machines(scene, count, rng, 1 + max(_MACHINES_IN_A_WINDOW, count // 2))


def _machines(scene: _Scene, count: int, rng: Random) -> _Pick:
    return _on_machines(scene, count, rng, rng.randint(1, 2))


def _items(scene: _Scene, count: int, rng: Random) -> _Pick:
    seed = _seed(scene, rng).job
    others = dict.fromkeys(
        one.job.item for one in _nearest(scene.jobs, seed.start, len(scene.jobs))
    )
    freed: list[_Placed] = []
    for item in dict.fromkeys([seed.item, *others]):
        if len(freed) < count:
            own = [one for one in scene.jobs if one.job.item == item]
            freed += _nearest(own, seed.start, count - len(freed))
    return _Pick(seed.start, freed)


def _trouble(scene: _Scene, count: int, rng: Random) -> _Pick:
    """Around a broken rule, or else around dear stock or lateness."""
    troubles = scene.broken or scene.costly
    if not troubles:
        return _Pick(0.0, [])
    item, time, _ = rng.choices(troubles, [trouble.weight for trouble in troubles])[0]
    if scene.broken:
        # A shortage carries over, and is best met where it begins.
        earlier = [one.time for one in troubles if one.item == item and one.time <= time]
        time = rng.choice([time, min(earlier)])
    freed = _nearest([one for one in scene.jobs if one.job.item == item], time, (count + 1) // 2)
    rivals = [
        one
        for one in scene.jobs
        if one.job.item != item and item in scene.shop.machines[one.machine].recipes
    ]
    rivals = _nearest([one for one in rivals if one.job.start < time], time, 2 * count)
    freed += rng.sample(rivals, min(len(rivals), count - len(freed)))
    return _Pick(time, freed, [item] * ((count + 1) // 2 if scene.broken else 1))


NEIGHBOURHOODS = {"window": _window, "machines": _machines, "items": _items, "trouble": _trouble}


def free(
    shop: Floor[S],
    pick: Callable[[_Scene, int, Random], _Pick],
    model: RepairModel,
    solution: S,
    size: float,
    rng: Random,
) -> Callable[[Callable[[Any], int]], S] | None:
    lanes = shop.jobs(solution)
    scene = _scene(shop, lanes)
    if not scene.jobs or (scene.broken and rng.random() < 0.5):
        pick = _trouble
    count = min(_MOST_FREED, max(1, int(size * max(len(scene.jobs), 4) + rng.random())))
    chosen = pick(scene, count, rng)
    choices = list(_choices(shop, chosen, rng))
    loose = list(_loosened(scene, chosen, choices, rng))
    repair = Resequencing(shop, model, lanes, choices, loose, strict=not scene.broken)
    return lambda value: shop.plan(repair.lanes(value))


def _scene(shop: Floor[Any], lanes: Lanes) -> _Scene:
    jobs = [_Placed(machine, job) for machine, own in enumerate(lanes) for job in own]
    scene, levels = _Scene(shop, jobs, [], []), stock_levels(shop, lanes)
    for item, needs in enumerate(shop.needs):
        for need, stock in zip(needs, levels[item], strict=True):
            if need.late_cost is None and stock < -_NOISE * abs(need.amount):
                scene.broken.append(_Trouble(item, need.time, -stock))
            elif (cost := max(need.holding_cost * stock, -(need.late_cost or 0) * stock)) > 0:
                scene.costly.append(_Trouble(item, need.time, cost))
    for index, stocks in enumerate(zip(*levels, strict=True) if shop.storage is not None else ()):
        if sum(max(stock, 0.0) for stock in stocks) > (1 + _NOISE) * (shop.storage or 0) + _NOISE:
            scene.broken.extend(
                _Trouble(item, shop.needs[item][index].time, stock)
                for item, stock in enumerate(stocks)
                if stock > 0
            )
    return scene


def _choices(shop: Floor[Any], chosen: _Pick, rng: Random) -> Iterator[list[Opening]]:
    """For each freed or new job, the openings of which it takes at most one."""
    reach = rng.choice(_REACHES) * shop.horizon
    involved = sorted({one.machine for one in chosen.freed})
    for machine, job in chosen.freed:
        span = reach / _due_times(shop, job.item)
        times = job.start - span, job.end + span
        yield [
            opening
            for other in (machine, *_makers(shop, job.item, machine, involved, rng))
            for opening in _openings(
                shop, other, job.item, times, job if other == machine else None, rng
            )
        ]
    wanted = chosen.wanted
    if chosen.freed and not wanted and rng.random() < _CHANCE_OF_A_NEW_JOB:
        wanted = [rng.choice(chosen.freed).job.item]
    for item in wanted:
        span = reach / _due_times(shop, item)
        times = chosen.moment - 2 * span, chosen.moment + span
        yield [
            opening
            for machine in _makers(shop, item, None, involved, rng)
            for opening in _openings(shop, machine, item, times, None, rng)
        ]


def _due_times(shop: Floor[Any], item: int) -> int:
    return max(1, len({need.amount for need in shop.needs[item]}))


def _makers(
    shop: Floor[Any], item: int, besides: int | None, involved: list[int], rng: Random
) -> list[int]:
    """A few machines for the item: a cheap one, and one that is in the repair anyway."""

    def price(number: int) -> float:
        recipe = shop.machines[number].recipes[item]
        setup = min((setup.cost for setup in shop.setups(number, item, item)), default=0.0)
        return (setup / min(recipe.longest, shop.horizon) + recipe.hourly_cost) / recipe.rate

    able = [
        number
        for number, machine in enumerate(shop.machines)
        if item in machine.recipes and number != besides
    ]
    rng.shuffle(able)
    near = [number for number in able if number in involved]
    cheap = sorted(able[: rng.randint(1, _DRAWN + 1)], key=price)
    return list(dict.fromkeys([*cheap[:1], *near[:1], *able]))[: rng.randint(1, _OTHER_MACHINES)]


def _openings(
    shop: Floor[Any],
    machine: int,
    item: int,
    times: tuple[float, float],
    now: Floor.Job | None,
    rng: Random,
) -> Iterator[Opening]:
    """One for each of a few stretches between downtimes."""
    earliest, latest = max(times[0], shop.machines[machine].ready), min(times[1], shop.horizon)
    own = None if now is None else stretch_at(shop, machine, (now.start + now.end) / 2)
    drawn = [
        stretch_at(shop, machine, rng.uniform(earliest, latest)) for _ in range(2 * _STRETCHES)
    ]
    for stretch in list(dict.fromkeys([own, *drawn] if own else drawn))[:_STRETCHES]:
        yield Opening(machine, item, earliest, latest, stretch, now if stretch == own else None)


def _loosened(
    scene: _Scene, chosen: _Pick, choices: list[list[Opening]], rng: Random
) -> Iterator[Opening]:
    shop, openings = scene.shop, [opening for choice in choices for opening in choice]
    items, machines = {one.item for one in openings}, {one.machine for one in openings}
    freed = set(chosen.freed)
    near = [
        one
        for one in scene.jobs
        if one not in freed and (one.machine in machines or one.job.item in items)
    ]
    share = rng.uniform(*_SLACK)
    for machine, job in _nearest(near, chosen.moment, _LOOSE + _LOOSE_PER_FREED * len(freed)):
        setup = min((one.hours for one in shop.setups(machine, job.item, job.item)), default=0.0)
        slack = 2 * share * (job.end - job.start + setup)
        stretch = stretch_at(shop, machine, (job.start + job.end) / 2)
        yield Opening(machine, job.item, job.start - slack, job.end + slack, stretch, job)
