"""Each tank's level between its bounds, and the design beside the EPQ design."""

from collections.abc import Iterator, Sequence

from schedkit.charts import Chart, Lines, Series, Table
from schedkit_psw.model import Design, PswProblem
from schedkit_psw.paper import epq_design, saving_over_epq
from schedkit_psw.train import train_of
from schedkit_psw.waves import Tank, tanks_of

_TANKS_PER_CHART = 8
_CYCLES_SHOWN = 6
_MOST_CYCLES = 150


def charts(problem: PswProblem, design: Design) -> list[Chart]:
    tanks = tanks_of(problem, design)
    if not tanks:
        return []
    views: list[Chart] = [_levels(tanks)]
    if saving := saving_over_epq(problem, design):
        views += [saving, _beside_epq(problem, tanks)]
    for first in range(0, len(tanks), _TANKS_PER_CHART):
        group = tanks[first : first + _TANKS_PER_CHART]
        span = f": {group[0].stage.stage} to {group[-1].stage.stage}" if group != tanks else ""
        views.append(_stock_over_time(problem, group, f"Stock in the tanks{span}"))
    return views


def _levels(tanks: Sequence[Tank]) -> Table:
    rows = []
    for tank in tanks:
        ratio = tank.period_ratio()
        lowest, highest = tank.true_range() or (None, None)
        levels = (tank.low, lowest, tank.mean, highest, tank.high)
        periods = ratio and f"{ratio.numerator}:{ratio.denominator}"
        shown = (None if level is None else _denoised(level, tank) for level in levels)
        rows.append((tank.stage.stage, tank.fill.period, str(periods or "no ratio"), *shown))
    columns = ("stage", "cycle", "periods", "low bound", "true low", "mean", "true high")
    return Table("Tank levels", (*columns, "high bound"), rows)


def _denoised(level: float, tank: Tank) -> float:
    return 0.0 if abs(level) < 1e-9 * (tank.fill.batch + tank.draw.batch) else level


def _beside_epq(problem: PswProblem, tanks: Sequence[Tank]) -> Table:
    baseline = epq_design(train_of(problem))
    assert baseline is not None
    rows = [
        (epq.stage, tank.design.batch, epq.batch, tank.design.tank, epq.tank)
        for tank, epq in zip(tanks, baseline.stages, strict=True)
    ]
    return Table("Sizes beside EPQ", ("stage", "batch", "EPQ batch", "tank", "EPQ tank"), rows)


def _stock_over_time(problem: PswProblem, tanks: Sequence[Tank], title: str) -> Lines:
    waves = [wave for tank in tanks for wave in (tank.fill, tank.draw)]
    begin = min(wave.start for wave in waves)
    end = max(wave.start + _CYCLES_SHOWN * wave.period for wave in waves)
    series = [line for tank in tanks for line in _panel(tank, begin, end)]
    time, stock = _labelled("time", problem.time_unit), _labelled("stock", problem.quantity_unit)
    return Lines(title, time, stock, series)


def _panel(tank: Tank, begin: float, end: float) -> Iterator[Series]:
    pulsed = [wave for wave in (tank.fill, tank.draw) if wave.fraction < 1]
    end = min([end, *(wave.start + _MOST_CYCLES * wave.period for wave in pulsed)])
    # The level is straight between the moments at which a flow starts or stops.
    turns = {begin, end, tank.fill.start, tank.draw.start}
    for wave in pulsed:
        for first in (wave.start, wave.first_stop):
            turns.update(first + cycle * wave.period for cycle in range(_MOST_CYCLES))
    times = sorted(time for time in turns if time <= end)
    name = tank.stage.stage
    yield Series("level", times, [_denoised(tank.stock(t), tank) for t in times], panel=name)
    for label, level in (("high bound", tank.high), ("low bound", _denoised(tank.low, tank))):
        yield Series(label, (begin, end), (level, level), "limit", name)


def _labelled(what: str, unit: str | None) -> str:
    return f"{what} ({unit})" if unit else what
