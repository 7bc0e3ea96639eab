"""The base class of a plugin on the kit."""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import NonNegativeFloat

from schedkit.core.capabilities import Operator
from schedkit.core.derived import derived
from schedkit.core.evaluation import P, S
from schedkit.core.move import SearchState
from schedkit.core.plugin import Plugin
from schedkit.core.problem import MoveSettings, Settings
from schedkit.core.schema import Column
from schedkit.kit.crossover import crossover
from schedkit.kit.rows import Draft, PlanTable

if TYPE_CHECKING:
    from schedkit.kit.space import Space


class LaneMoves(MoveSettings):
    """How often each kind of move is drawn. Those that a shape has no use for never are."""

    relocate: Annotated[NonNegativeFloat, Column("One item to another place.")] = 30
    swap: Annotated[NonNegativeFloat, Column("Two items trade places.")] = 20
    segment: Annotated[NonNegativeFloat, Column("Several neighbours to another place.")] = 15
    exchange: Annotated[NonNegativeFloat, Column("Two segments trade places.")] = 10
    reverse: Annotated[NonNegativeFloat, Column("A segment turns round.")] = 2
    tails: Annotated[NonNegativeFloat, Column("Two lanes trade their ends.")] = 2
    choice: Annotated[NonNegativeFloat, Column("An item takes another option.")] = 12
    amount: Annotated[NonNegativeFloat, Column("An amount changes, or two trade some.")] = 25


class LanePlugin(Plugin[P, S]):
    """For plans that put items in order in lanes, perhaps with choices and amounts for each.

    Name the tables, and give `price_lane` or `price_plan` as a static method. numba compiles it,
    so it may use numbers and arrays and call such functions, but not allocate. The kit supplies
    `construct`, the moves, a crossover and the operators of `alns`.
    """

    items: ClassVar[str]
    """The instance's table of items. A column of the plan must refer to it."""
    lanes: ClassVar[str | None] = None
    """Likewise for the lanes. Without one there is a single lane."""
    choices: ClassVar[tuple[str, ...]] = ()
    """The plan's columns in which each item takes one of its `options`."""
    amounts: ClassVar[tuple[str, ...]] = ()
    """The plan's columns in which each item takes a number within its `limits`."""
    rules: ClassVar[tuple[str, ...]] = ()
    """Those that moves may break. The pricing function returns their excess after the cost."""
    optional: ClassVar[bool] = False
    """Whether items may be left out. `price_lane` gets those as lane −1."""

    price_lane: ClassVar[Callable[..., Any] | None] = None
    """`(data, lane, items, plan)`: the cost of one lane, which must not depend on the others."""
    price_plan: ClassVar[Callable[..., Any] | None] = None
    """`(data, order, count, plan)`: the cost of all, with `count[lane]` items in `order[lane]`."""

    settings: ClassVar[Mapping[str, type[Settings]]] = {"moves": LaneMoves}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.settings = {"moves": LaneMoves, **cls.settings}
        for name in ("price_lane", "price_plan"):  # Neither takes `self`.
            if callable(function := vars(cls).get(name)) and not isinstance(function, staticmethod):
                setattr(cls, name, staticmethod(function))

    def allows(self, problem: P, item: Any, lane: Any) -> bool:
        """Whether the lane may take the item. Both are rows."""
        return True

    def options(self, problem: P, item: Any, column: str) -> Sequence[Any]:
        """An item's values for one of the `choices`, the usual first. By default, all."""
        shape = PlanTable(self).shapes[column]
        if table := shape.column.refers_to:
            return [getattr(row, row.key[0]) for row in getattr(problem, table)]
        if shape.kind == "number":
            low, high = self.limits(problem, item, column)
            return range(int(low), int(high) + 1)
        return shape.choices or (False, True)

    def limits(self, problem: P, item: Any, column: str) -> tuple[float, float]:
        """An item's least and most for one of the `amounts`. By default, the column's own."""
        bounds = PlanTable(self).row_type.model_fields[column].metadata
        low, high = ([getattr(b, key) for b in bounds if hasattr(b, key)] for key in ("ge", "le"))
        if not (low and high):
            raise TypeError(f"give {column} a Field(ge=…, le=…), or {type(self).__name__} `limits`")
        return low[0], high[0]

    def arrays(self, problem: P) -> Mapping[str, Any]:
        """More numbers and arrays for `data`, by name: lookups, or room to work in."""
        return {}

    def encode(self, problem: P, solution: S) -> Draft:
        """Override this and `decode` for a plan that is not just a row for each item."""
        return self._space(problem).draft(solution)

    def decode(self, problem: P, draft: Draft) -> S:
        space = self._space(problem)
        return self.solution.model_validate({space.table.table: space.rows(draft)})

    def plan(self, problem: P, draft: Draft) -> S:
        """The plan with those lanes, mended, and timed by the pricing function in plain Python."""
        space = self._space(problem)
        return self.decode(problem, space.priced(space.mended(draft))[0])

    def construct(self, problem: P, rng: Random) -> S:
        return self.plan(problem, self._space(problem).first(rng))

    def search_states(self, problem: P) -> Sequence[SearchState[S]]:
        from schedkit.kit.state import LaneState

        return [LaneState(self, problem, self._space(problem))]

    def crossover(self, problem: P, mother: S, father: S, rng: Random) -> S:
        space = self._space(problem)
        one, other = (space.mended(self.encode(problem, plan)) for plan in (mother, father))
        return self.plan(problem, crossover(one, other, rng))

    def operators(self, problem: P) -> Mapping[str, Operator[S]]:
        from schedkit.kit.operators import operators
        from schedkit.kit.state import LaneState

        return operators(LaneState(self, problem, self._space(problem)))

    def _space(self, problem: P) -> "Space":
        from schedkit.kit.space import Space

        spaces, key = _spaces(problem), (type(self), self.move_settings)
        if key not in spaces:
            spaces[key] = Space(self, problem)
        return spaces[key]


@derived
def _spaces(problem: object) -> dict[object, "Space"]:
    return {}
