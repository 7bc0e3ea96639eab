"""The tight model: one unit of flow per furnace, through its states hour by hour."""

import math
from collections import defaultdict

from schedkit_casting.cost import TOLERANCE
from schedkit_casting.exact.hourly import HourlyModel, Terms
from schedkit_casting.model import DAY
from schedkit_casting.plant import IDLE, NO_HEEL, OFF, ON, Cast, Line, Plant

# How many days in a row are tied to an alloy's campaigns.
_DAYS_AHEAD = 4

_Node = tuple[int, int, int]
"""A state, its heel and an hour."""


class FlowModel(HourlyModel):
    per_hour = 9

    def __init__(self, plant: Plant) -> None:
        # By alloy and day: batches that start casting, those of them that begin a campaign, and
        # campaigns under way as the day begins.
        self._started: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._entered: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._carried: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._totals: dict[int, list[int]] = {}
        super().__init__(plant)
        for alloy in range(len(plant.alloys)):
            self._tie_to_campaigns(alloy)
            self._count_batches(alloy)

    def add_furnace(self, furnace: int, line: Line) -> None:
        # Flow out of a node counts positive. Where it ends, the furnace is off for good.
        nodes: dict[_Node, Terms] = defaultdict(list)
        switches: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for cast, same, flag in self.add_batches(furnace, line):
            self._book(line, cast, same, flag)
            nodes[ON, cast.alloy, cast.end].append((-1, flag))
            if same or cast.after == OFF:
                nodes[cast.after, cast.alloy if same else NO_HEEL, cast.setup_start].append(
                    (1, flag)
                )
            else:
                switches[cast.after, cast.setup_start][cast.alloy] = flag
        heels = sorted({*line.makes, line.heel} - {NO_HEEL})
        for hour in range(line.free_since, self.plant.horizon):
            self._add_hour(line, heels, hour, nodes, switches)
        source = line.state, line.heel, line.free_since
        for node, terms in nodes.items():
            self.require(terms, high=node == source)

    def _add_hour(
        self,
        line: Line,
        heels: list[int],
        hour: int,
        nodes: dict[_Node, Terms],
        switches: dict[tuple[int, int], dict[int, int]],
    ) -> None:
        stays_off = self.variable()
        nodes[OFF, NO_HEEL, hour].append((1, stays_off))
        nodes[OFF, NO_HEEL, hour + 1].append((-1, stays_off))
        for state in (IDLE, ON):
            # The furnace gives up its heel, for another alloy or to go off.
            freed = {heel: self.variable() for heel in heels}
            for heel in heels:
                nodes[state, heel, hour].append((1, freed[heel]))
                if line.is_up(hour, hour + 1):
                    idles = self.variable(cost=line.idle_cost)
                    nodes[state, heel, hour].append((1, idles))
                    nodes[IDLE, heel, hour + 1].append((-1, idles))
            goes_off, taken = self.variable(), switches[state, hour]
            nodes[OFF, NO_HEEL, hour + 1].append((-1, goes_off))
            uses = [(1, flag) for flag in (goes_off, *taken.values())]
            self.require([*uses, *((-1, flow) for flow in freed.values())], 0, 0)
            for alloy, flag in taken.items():
                others = [(-1, flow) for heel, flow in freed.items() if heel != alloy]
                self.require([(1, flag), *others], high=0)

    def _book(self, line: Line, cast: Cast, same: bool, flag: int) -> None:
        make, alloy = line.makes[cast.alloy], cast.alloy
        self.costs[flag] += make.cost
        continues = same and cast.after == ON
        self._started[alloy, cast.start // DAY].append(flag)
        if not continues:
            self._entered[alloy, cast.start // DAY].append(flag)
        since = cast.setup_start if continues else cast.start + 1
        for day in range(math.ceil(since / DAY), math.ceil(cast.end / DAY)):
            self._carried[alloy, day].append(flag)
        if continues and cast.setup_start == line.free_since:
            self._entered[alloy, cast.start // DAY].append(flag)
        for day in range(cast.start // DAY, math.ceil(cast.end / DAY)):
            hours = min(cast.end, DAY * (day + 1)) - max(cast.start, DAY * day)
            self.output[alloy][day].append((make.rate * hours, flag))

    def _total(self, flags: list[int]) -> int:
        total = self.variable(high=len(flags), whole=True)
        self.require([(-1, total), *((1, flag) for flag in flags)], 0, 0)
        self._totals[total] = flags
        return total

    def start_from(self, casts: list[list[Cast]]) -> None:
        super().start_from(casts)
        for total, flags in self._totals.items() if self.hint else ():
            self.hint[total] = sum(self.hint[flag] for flag in flags)

    def _tie_to_campaigns(self, alloy: int) -> None:
        """Until a campaign is under way, demand is met from stock or is short."""
        days, held, short = self.plant.days, self.held[alloy], self.short[alloy]
        needs = [0.0, *self.plant.need[alloy]]
        entered = [self._total(self._entered[alloy, day]) for day in range(days)]
        for first in range(days):
            carried = self._total(self._carried[alloy, first])
            stock: Terms = [(1, held[first - 1])] if first else []
            for last in range(first, min(first + _DAYS_AHEAD, days)):
                need = needs[last + 1]
                terms = [*stock, (max(need - needs[first], 0), carried)]
                for day in range(first, last + 1):
                    terms += [(max(need - needs[day], 0), entered[day]), (1, short[day])]
                self.require(terms, low=need - needs[first])

    def _count_batches(self, alloy: int) -> None:
        """Whole numbers of batches to branch on, and the fewest that can meet the demand."""
        plant = self.plant
        sizes = [line.makes[alloy].tonnes for line in plant.lines if alloy in line.makes]
        started: Terms = []
        for day, need in enumerate(plant.need[alloy] if sizes else ()):
            started.append((1, self._total(self._started[alloy, day])))
            if plant.late[alloy] is None:
                need -= TOLERANCE * plant.demanded[alloy][day]
                self.require(started, low=math.ceil(need / max(sizes) - 1e-9))
