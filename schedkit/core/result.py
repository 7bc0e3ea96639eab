"""The answer to `solve` and `check`, field for field the result file."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field, InstanceOf, SerializeAsAny, field_serializer, field_validator

from schedkit.core.charts import Lines, Table
from schedkit.core.evaluation import Violation
from schedkit.core.moments import origin_json, origin_of, shifted
from schedkit.core.notebook import frames_of, html_of
from schedkit.core.problem import Problem, Solution
from schedkit.core.schema import Record
from schedkit.dates import as_datetime, is_date, read_date

FORMAT = 1
SLOW_READING = "Reading took"
"""How the remark on a time limit that reading used up begins."""
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(Record):
    """Where a run stands. `cost` is None until a feasible plan is known."""

    seconds: float
    iterations: int = 0
    cost: float | None = None
    bound: float | None = None
    compiling: bool = Field(default=False, exclude=True)
    """True while the clock stands still for a first compilation."""


class Result(Record):
    """A checked plan and how it was found.

    Unless `feasible` is true, `plan` is the one found that breaks the rules least, or None.
    """

    format: int = FORMAT
    problem: str
    status: Status
    cost: float | None = None
    costs: dict[str, float] = Field(default_factory=dict)
    bound: float | None = None
    algorithm: str | None = None
    seed: int | None = None
    seconds: float = 0.0
    violations: tuple[Violation, ...] = ()
    plan: SerializeAsAny[Solution] | None = None
    start_date: datetime | None = None
    """The date and time of the plan's hour 0, if the instance has one."""
    freeze_until: float | None = None
    """If set, `status` and `bound` speak only of plans that keep the work up to this hour."""
    reason: str | None = None
    """The proof in words, when the status is `infeasible`."""
    only_past_broken: bool = False
    """Whether all the `violations` happened before `freeze_until`, so that the rest can be run."""
    service: str | None = None
    """How the orders fare."""
    all_made: bool = True
    remarks: tuple[str, ...] = ()
    """How to read the result, such as the defaults that were taken."""
    warnings: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    """For each of the instance's links, how many rows were read, and why the others were not."""
    fallback: str | None = None
    """If the plan is not the named algorithm's own work: whose it is."""
    settings: dict[str, Any] = Field(default_factory=dict)
    workers: int = 1
    iterations: int = 0
    moves: dict[str, tuple[int, int]] = Field(default_factory=dict)
    """Times tried and taken, by kind of move."""
    temperatures: tuple[float, float] | None = None
    """The hottest and the coldest of the first search state, before any setting multiplies them."""
    trace: tuple[Progress, ...] = ()
    details: tuple[Table | Lines, ...] = ()
    """What the algorithm had to report besides the plan."""
    tables: tuple[Table, ...] = ()
    """What follows from the plan, such as when each order is ready."""
    instance: InstanceOf[Problem] | None = Field(default=None, exclude=True, repr=False)
    """If the instance has links: its data as they were read, since exports change."""

    _with_zone = field_serializer("start_date", mode="wrap", when_used="json")(
        staticmethod(origin_json)
    )

    @field_validator("start_date", mode="before")
    @classmethod
    def _from_text(cls, given: object) -> object:
        return as_datetime(read_date(given)) if is_date(given) else given

    def plan_for(self, problem: Problem) -> Solution | None:
        """The plan at the same clock times, in hours from that instance's `start_date`."""
        if self.plan is None:
            return None
        return shifted(self.plan, self.start_date, origin_of(problem))

    def frames(self) -> dict[str, Any]:
        """The plan's tables, `tables`, `costs`, `violations` and `trace`, as DataFrames."""
        return frames_of(self)

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most."""
        if not self.feasible or self.cost is None or self.bound is None:
            return None
        return (self.cost - self.bound) / abs(self.cost) if self.cost else 0.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)
