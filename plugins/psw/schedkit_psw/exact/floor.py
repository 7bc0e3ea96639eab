"""What the convex programme tells the shortest path."""

import math
from typing import NamedTuple


class Answer(NamedTuple):
    """The best batches for one choice of listed sizes, and a floor under every other choice."""

    batches: list[float]
    stage_floors: list[float]
    tank_floors: list[float]
    fill_slopes: list[float]
    """How each tank's floor rises with the log of the listed batch that fills it."""
    draw_slopes: list[float]
    """The same for the listed batch that draws from it."""

    def floor(self, first: int, last: int) -> float:
        """The least that the tanks and free stages between two listed stages can cost."""
        tanks = self.tank_floors[max(first, 0) : last]
        return math.fsum([*tanks, *self.stage_floors[first + 1 : last]])

    def filling(self, place: int, batch: float) -> float:
        """What another size at the head of a stretch adds to its floor."""
        if place < 0:
            return 0.0
        return self.fill_slopes[place] * math.log(batch / self.batches[place])

    def drawing(self, place: int, batch: float) -> float:
        """What another size at the foot of a stretch adds to its floor."""
        if place == len(self.batches):
            return 0.0
        return self.draw_slopes[place - 1] * math.log(batch / self.batches[place])
