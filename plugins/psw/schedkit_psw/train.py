"""The train as a chain of batch sizes, which is all that any method has to choose.

Given the batches, the cheapest design lets every tank's lower bound touch zero. A tank then rises
by `own` × its stage's batch + `next` × the next batch, and so ties only those two.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedkit import derived
from schedkit_psw.cost import exceeds
from schedkit_psw.model import Design, PswProblem, Stage, StageDesign


class Link(NamedTuple):
    """One stage with what the methods need of its neighbours."""

    stage: Stage
    own: float
    next: float
    setups: float
    """Set-up cost per time × batch: A D."""
    holding: float
    """Holding cost per time and unit of its batch, in the tanks before and after it."""
    limit: float
    sizes: tuple[float, ...]
    """Ascending; empty if any size will do."""

    def swing(self, batch: float, following: float) -> float:
        return self.own * batch + self.next * following

    def batch_cost(self, batch: float) -> float:
        """All that depends on this stage's batch alone."""
        process = self.stage.process_cost * math.pow(batch, self.stage.cost_exponent)
        return self.setups / batch + self.holding * batch + process

    def tank_cost(self, swing: float) -> float:
        size = max(swing, self.stage.initial_stock)
        return self.stage.tank_cost * math.pow(size, self.stage.cost_exponent)

    def nearest(self, batch: float) -> float:
        """The allowed size with the smallest ratio to `batch`."""
        return min(self.sizes, key=lambda size: max(size / batch, batch / size), default=batch)

    def rounded_down(self, batch: float) -> float:
        if not self.sizes:
            return batch
        return self.sizes[max(bisect_right(self.sizes, batch * (1 + 1e-12)) - 1, 0)]


class Train:
    def __init__(self, problem: PswProblem) -> None:
        self.problem = problem
        sizes: dict[str, set[float]] = {stage.stage: set() for stage in problem.stages}
        for size in problem.sizes:
            sizes[size.stage].add(size.batch)
        draws = [stage.draw_fraction or 1.0 for stage in problem.stages[1:]]
        self.links: list[Link] = []
        upstream = 0.0
        for stage, draw in zip(problem.stages, [*draws, problem.demand_fraction], strict=True):
            own = 1 - stage.fill_fraction
            link = Link(
                stage,
                own=own,
                next=1 - draw,
                setups=stage.setup_cost * problem.demand_rate,
                holding=upstream + stage.holding_cost * own / 2,
                limit=math.inf if stage.max_tank is None else stage.max_tank,
                sizes=tuple(sorted(sizes[stage.stage])),
            )
            self.links.append(link)
            upstream = stage.holding_cost * link.next / 2
        self.customer_holding = upstream * problem.demand_batch
        """The holding cost that the customer's own batches cause."""
        self.least = [min(link.sizes, default=0.0) for link in self.links] + [problem.demand_batch]
        """The smallest batch of each stage and of the customer; 0 where any size will do."""

    def batches(self, design: Design) -> list[float]:
        """An allowed batch for every stage, as near to the design's as can be."""
        given = {row.stage: row.batch for row in design.stages}
        default = self.problem.demand_batch
        return [link.nearest(given.get(link.stage.stage, default)) for link in self.links]

    def design(self, batches: Sequence[float]) -> Design:
        """The latest starts (41)-(43) and the smallest tanks (50), (51) for these batches."""
        rate = self.problem.demand_rate
        following, first_draw = self.problem.demand_batch, self.problem.demand_start
        rows = []
        for link, batch in zip(self.links[::-1], batches[::-1], strict=True):
            stock = link.stage.initial_stock
            start = first_draw + (stock - link.next * following) / rate
            tank = max(link.swing(batch, following), stock)
            rows.append(StageDesign(stage=link.stage.stage, batch=batch, tank=tank, start=start))
            following, first_draw = batch, start - batch / rate * link.own
        return Design(stages=tuple(rows[::-1]))

    def fitted(self, wanted: Sequence[float]) -> list[float]:
        """Shrinks batches until every tank keeps its limit, if any design can."""
        batches = [*wanted, self.problem.demand_batch]
        for place, link in enumerate(self.links):
            swing = link.swing(batches[place], batches[place + 1])
            least = link.swing(self.least[place], self.least[place + 1])
            if swing <= max(link.limit, least):
                continue
            # Both batches give way in proportion. Room that rounding frees goes to the other.
            wanted_here, following = batches[place : place + 2]
            share = max(link.limit - least, 0.0) / (swing - least)
            if link.own:
                self._settle(batches, place, self.least[place] * (1 - share) + share * wanted_here)
            if link.next and place + 1 < len(self.links):
                room = link.limit - link.own * batches[place]
                self._settle(batches, place + 1, min(following, room / link.next))
            if link.own:
                room = link.limit - link.next * batches[place + 1]
                self._settle(batches, place, min(wanted_here, room / link.own))
        return batches[:-1]

    def _settle(self, batches: list[float], place: int, most: float) -> None:
        """Where an impossible limit leaves no room, a free stage stays as it is."""
        link = self.links[place]
        if link.sizes or most > 0:
            batches[place] = link.rounded_down(most)

    def holds(self, place: int, batch: float, following: float) -> bool:
        """Whether a tank can keep its limit. A batch of 0 stands for one as small as need be."""
        link = self.links[place]
        swing = link.swing(batch, following)
        needs_room = (link.own and not batch) or (link.next and not following)
        return swing < link.limit if needs_room else not exceeds(swing, link.limit)

    def impossible_limits(self) -> Iterator[str]:
        """Smaller batches never raise a tank, so the smallest decide whether any design exists."""
        for place, link in enumerate(self.links):
            name, stock = link.stage.stage, link.stage.initial_stock
            least = self.least[place : place + 2]
            opening = f"The tank of stage {name} may hold at most {link.limit:.7g} (max_tank)"
            if exceeds(stock, link.limit):
                yield f"{opening}, but its initial_stock is {stock:.7g}."
            elif not self.holds(place, *least):
                rise = f"{'by' if all(least) else 'by at least'} {link.swing(*least):.7g}"
                yield f"{opening}, but even with the smallest batches its level swings {rise}."


train_of = derived(Train)
