"""The integer program of the paper's appendix: a flag for each furnace's state in each hour.

Numbers in brackets are its equations. A set-up's last hour has a flag by alloy and kind, which
stands for the batch; its earlier hours share one.
"""

from collections import defaultdict
from typing import NamedTuple

from schedkit_casting.exact.hourly import HourlyModel, Terms
from schedkit_casting.model import DAY
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Plant


class _Hour(NamedTuple):
    """Flags. `idle` and `casting` are by alloy."""

    off: int
    heating: int
    idle: dict[int, int]
    casting: dict[int, int]


class PublishedModel(HourlyModel):
    per_hour = 7

    @staticmethod
    def unfit(plant: Plant) -> str | None:
        makes = [make for line in plant.lines for make in line.makes.values()]
        if any(setup.hours == 0 for make in makes for setup in make.setups):
            return "the paper's program cannot express a set-up of no hours; use model=tight"
        return None

    def add_furnace(self, furnace: int, line: Line) -> None:
        span = range(line.free_since, self.plant.horizon)
        heels = sorted({*line.makes, *(() if line.state == OFF else (line.heel,))})
        hours = {line.free_since - 1: self._initial_hour(line, heels)}
        hours.update({hour: self._add_hour(line, heels, hour) for hour in span})
        ready: dict[int, dict[int, Terms]] = {hour: defaultdict(list) for hour in hours}
        for cast, same, flag in self.add_batches(furnace, line):
            ready[cast.start - 1][cast.alloy].append((1, flag))
            self._add_setup(hours, cast, same, flag)
        for hour in span:
            now, before = hours[hour], hours[hour - 1]
            finishing = [term for terms in ready[hour].values() for term in terms]
            states = (now.off, now.heating, *now.idle.values(), *now.casting.values())
            self.require([*((1, flag) for flag in states), *finishing], 1, 1)  # (18)
            self.require([(-1, before.heating), (1, now.heating), *finishing], low=0)  # (12)
            for heel in heels:
                warm = [(1, before.idle[heel]), (1, before.casting[heel])]
                self.require([(-1, now.idle[heel]), *warm], low=0)  # (6)
                # The batch that the initial state stands for is over.
                going = [(1, before.casting[heel])] if hour > line.free_since else []
                self.require(
                    [(-1, now.casting[heel]), *going, *ready[hour - 1][heel]], low=0
                )  # (3)
            for alloy, make in line.makes.items():
                stretch = range(hour + 1, min(hour + make.hours + 1, span.stop))
                batch = [(1, hours[later].casting[alloy]) for later in stretch]
                self.require([(1, now.casting[alloy]), *batch], high=make.hours)  # (4)
                starts = [(-make.hours, flag) for _, flag in ready[hour][alloy]]
                self.require([*batch, *starts], low=0)  # (5)

    def _initial_hour(self, line: Line, heels: list[int]) -> _Hour:
        def known(value: bool) -> int:
            return self.variable(value, value)

        idle, casting = (
            {heel: known((line.state, line.heel) == (state, heel)) for heel in heels}
            for state in (IDLE, ON)
        )
        return _Hour(known(line.state == OFF), known(False), idle, casting)

    def _add_hour(self, line: Line, heels: list[int], hour: int) -> _Hour:
        off = self.variable(not line.is_up(hour, hour + 1), 1, whole=True)
        idle = {heel: self.flag(line.idle_cost) for heel in heels}
        casting = {heel: self.flag() for heel in heels}
        for alloy, make in line.makes.items():
            self.costs[casting[alloy]] = make.cost / make.hours
            self.output[alloy][hour // DAY].append((make.rate, casting[alloy]))
        return _Hour(off, self.flag(), idle, casting)

    def _add_setup(self, hours: dict[int, _Hour], cast: Cast, same: bool, flag: int) -> None:
        heating = [(1, hours[hour].heating) for hour in range(cast.setup_start, cast.start - 1)]
        self.require([(-len(heating), flag), *heating], low=0)  # (7) to (11)
        before = hours[cast.setup_start - 1]
        states = [before.off]
        if cast.after != OFF:
            by_heel = before.idle if cast.after == IDLE else before.casting
            states = [state for heel, state in by_heel.items() if (heel == cast.alloy) == same]
        self.require([(-1, flag), *((1, state) for state in states)], low=0)  # (13) to (17)
