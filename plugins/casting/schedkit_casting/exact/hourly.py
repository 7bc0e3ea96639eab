"""What both integer programs share: a flag for every possible batch, and the daily stock."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from schedkit.solvers import LinearModel
from schedkit_casting.cost import TOLERANCE
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Plant

Terms = list[tuple[float, int]]

KINDS = ((OFF, False), (IDLE, True), (IDLE, False), (ON, True), (ON, False))
"""Each set-up, as the state before it and whether the heel is of the same alloy."""


class HourlyModel(LinearModel, ABC):
    per_hour: int
    """About how many variables a recipe needs for each hour."""

    def __init__(self, plant: Plant) -> None:
        super().__init__()
        self.plant, self.offset = plant, plant.fixed_cost
        self.batches: list[dict[tuple[Cast, bool], int]] = [{} for _ in plant.lines]
        """By furnace: the flag of a batch, after a heel of the same alloy or not."""
        self.output: list[list[Terms]] = [[[] for _ in range(plant.days)] for _ in plant.alloys]
        """By alloy and day, the tonnes cast."""
        self.held: list[list[int]] = []
        self.short: list[list[int]] = []
        for furnace, line in enumerate(plant.lines):
            if line.makes:
                self.add_furnace(furnace, line)
        for alloy in range(len(plant.alloys)):
            self._add_stock(alloy)
        self.node_effort = 2 * len(self.rows)

    @classmethod
    def variables(cls, plant: Plant) -> int:
        return sum(
            (cls.per_hour * len(line.makes) + 3) * (plant.horizon - line.ready)
            for line in plant.lines
        )

    @staticmethod
    def unfit(plant: Plant) -> str | None:
        """Why the model cannot express this instance."""
        return None

    @abstractmethod
    def add_furnace(self, furnace: int, line: Line) -> None:
        """Add its variables and rows, and fill in `batches` and `output`."""

    def add_batches(self, furnace: int, line: Line) -> Iterator[tuple[Cast, bool, int]]:
        """Flag every batch that fits between downtimes. Its set-up is charged."""
        for opens, closes in line.windows(self.plant.horizon):
            for alloy, make in line.makes.items():
                for after, same in KINDS:
                    hours, cost = make.setup(after, same)
                    for start in range(opens + hours, closes - make.hours + 1):
                        cast = Cast(alloy, after, start - hours, start, start + make.hours)
                        flag = self.batches[furnace][cast, same] = self.flag(cost)
                        yield cast, same, flag

    def start_from(self, casts: list[list[Cast]]) -> None:
        hint = {flag: 0.0 for own in self.batches for flag in own.values()}
        for line, flags, own in zip(self.plant.lines, self.batches, casts, strict=True):
            heel = line.heel
            for cast in own:
                flag = flags.get((cast, cast.after != OFF and cast.alloy == heel))
                if flag is None:
                    return
                hint[flag], heel = 1.0, cast.alloy
        self.hint = hint

    def casts(self, values: Sequence[float]) -> list[list[Cast]]:
        return [
            sorted(
                (cast for (cast, _), flag in own.items() if values[flag] > 0.5),
                key=lambda cast: cast.start,
            )
            for own in self.batches
        ]

    def _add_stock(self, alloy: int) -> None:
        plant, late = self.plant, self.plant.late[alloy]
        self.held.append([])
        self.short.append([])
        before: Terms = []
        needed = 0.0
        for need, demanded, output in zip(
            plant.need[alloy], plant.demanded[alloy], self.output[alloy], strict=True
        ):
            held = self.variable(cost=plant.holding[alloy])
            if late is None:
                short = self.variable(high=TOLERANCE * demanded)
            else:
                short = self.variable(cost=late)
            balance = [*before, *output, (-1, held), (1, short)]
            self.require(balance, need - needed, need - needed)
            before, needed = [(1, held), (-1, short)], need
            self.held[alloy].append(held)
            self.short[alloy].append(short)
