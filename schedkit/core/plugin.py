"""What a package can add: problems, algorithms and file formats."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Generic

from schedkit.core.charts import Chart
from schedkit.core.errors import Fault
from schedkit.core.evaluation import Evaluator, P, S
from schedkit.core.handout import Handout
from schedkit.core.move import Move, SearchState
from schedkit.core.problem import MoveSettings, Settings, Solution

if TYPE_CHECKING:
    from schedkit.core.capabilities import Fragment, Operator, Relaxation
    from schedkit.core.run import Run


@dataclass(frozen=True)
class Parameter:
    """A continuous quantity to sweep, with its range and a first guess."""

    name: str
    low: float
    high: float
    start: float


class Plugin(ABC, Generic[P, S]):
    """One kind of problem.

    Give the three classes, `construct`, and `move` or `search_states`. Every other method is an
    optional capability. Import heavy libraries inside the methods: all plugins load at start-up.
    """

    problem: type[P]
    solution: type[S]
    evaluator: type[Evaluator[P, S]]

    loose_solution: type[Solution] | None = None
    """The plan's tables as people may give them, with fewer columns. See `complete_plan`."""

    settings: ClassVar[Mapping[str, type[Settings]]] = MappingProxyType({})
    """The settings that `generate`, `paper` and `exact` take, by method name; and `moves`."""
    yields_name: ClassVar[bool] = False
    """Whether another package that claims the same name keeps it, with a warning."""
    races: ClassVar[bool] = False
    """Whether the engine should race the search states and operators, and favour the winner."""

    @property
    def name(self) -> str:
        return self.problem.kind

    @cached_property
    def move_settings(self) -> Any:
        """The `MoveSettings` of the run under way."""
        return self.settings.get("moves", MoveSettings)()

    def offers(self, capability: str) -> bool:
        """Whether this plugin overrides the method of that name."""
        own = getattr(type(self), capability, None)
        return own is not None and own is not getattr(Plugin, capability, None)

    @abstractmethod
    def construct(self, problem: P, rng: Random) -> S:
        """A first plan, quickly. It may break rules."""

    def move(self, problem: P, solution: S, rng: Random) -> Move[S] | None:
        """One random move, or None if this draw gives none."""
        raise NotImplementedError

    def search_states(self, problem: P) -> Sequence[SearchState[S]]:
        """Fast stand-ins for `move`, the most promising first."""
        raise NotImplementedError

    def temperature_range(self, problem: P) -> tuple[float, float] | None:
        """The hottest and the coldest temperature, in place of the search state's own."""
        return None

    def polish(self, problem: P, solution: S, seconds: float) -> S:
        """Refine and tidy a plan that a search has finished with, within `seconds`."""
        raise NotImplementedError

    def final_plan(self, problem: P, solution: S, seconds: float) -> S:
        """Edit a run's last plan for its readers. Unlike a polish, it may cost a little more."""
        raise NotImplementedError

    def crossover(self, problem: P, mother: S, father: S, rng: Random) -> S:
        """A plan with parts of both. It may break rules."""
        raise NotImplementedError

    def fragments(self, problem: P) -> Mapping[str, Fragment[S]]:
        """The named ways to free part of a plan for CP-SAT."""
        raise NotImplementedError

    def operators(self, problem: P) -> Mapping[str, Operator[S]]:
        """The named ways to remove a part of a plan and rebuild it."""
        raise NotImplementedError

    def operator_share(self, problem: P) -> float:
        """How much of its time `auto` should open to the `operators`, from 0 to 1."""
        return 0.0

    def exact(self, run: Run[P, S], settings: Any) -> None:
        """Search for a proof, starting from `run.best`."""
        raise NotImplementedError

    def exact_share(self, problem: P) -> float:
        """How much of one worker's time `auto` should give to `exact`, from 0 to 1."""
        return 0.0

    def paper(self, run: Run[P, S], settings: Any) -> None:
        """The method of the source paper, as a baseline."""
        raise NotImplementedError

    def relaxations(self, problem: P) -> Iterable[Relaxation]:
        """Sources of lower bounds, the quickest first."""
        raise NotImplementedError

    def refute(self, problem: P) -> str | None:
        """A quick proof that no plan is feasible, in a planner's words, or None."""
        raise NotImplementedError

    def settle_feasibility(self, run: Run[P, S]) -> None:
        """While a search has no feasible plan: try harder for one, or for a proof that none is."""
        raise NotImplementedError

    def explain(self, run: Run[P, S]) -> None:
        """After a run without a feasible plan: `note` what stands in the way and what helps."""
        raise NotImplementedError

    def parameters(self, problem: P) -> Sequence[Parameter]:
        """The continuous quantities that `swann` sweeps."""
        raise NotImplementedError

    def fix(self, problem: P, values: Sequence[float]) -> P:
        """The instance with its `parameters` held at `values`. Its plans are plans of `problem`."""
        raise NotImplementedError

    def frozen_part(self, solution: S, until: float) -> S:
        """The work that starts before `until`. To offer this is to honour `Problem.frozen`."""
        raise NotImplementedError

    def cut_past(self, problem: P, solution: S, until: float) -> S:
        """The frozen work as far as it got: from hour 0, and up to any stop that it met.

        To offer this is to have the checker go easy on work begun before `Problem.frozen.until`.
        """
        raise NotImplementedError

    def complete_plan(self, problem: P, plan: Any, slack: float) -> S:
        """A `loose_solution` with its gaps filled. Its times may be off by `slack` hours."""
        raise NotImplementedError

    def doubts(self, problem: P) -> Iterable[Fault]:
        """Data that is valid but may not do what is meant. Every result warns of it."""
        return ()

    def handout(self, problem: P, solution: S) -> Handout[S]:
        """What every result says besides the cost, of a plan that is feasible or not."""
        raise NotImplementedError

    def declines(self, problem: P, algorithm: str) -> str | None:
        """Why the algorithm does not suit this instance, or None."""
        return None

    def charts(self, problem: P, solution: S) -> Sequence[Chart]:
        """Views of a plan, feasible or not."""
        return ()

    def generate(self, rng: Random, settings: Any) -> P:
        """A random instance."""
        raise NotImplementedError

    def example(self) -> P:
        """A small instance with readable names."""
        raise NotImplementedError


class Algorithm(ABC):
    """A way to search that knows no problem. The first line of the docstring describes it."""

    name: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    """The Plugin methods it calls. `move` is also met by `search_states`."""
    settings: ClassVar[type[Settings]] = Settings
    parallel: ClassVar[bool] = True
    """Whether each worker runs a copy. If not, a native one may use `run.workers` threads."""
    native: ClassVar[bool] = False
    """Whether it calls solvers that can crash or overrun, and so gets a process of its own."""
    thread_safe: ClassVar[bool] = False
    """Whether its workers may be threads, in a run too short to start processes without fork."""
    yields_name: ClassVar[bool] = False
    """Whether another package that claims the same name keeps it, with a warning."""

    def settings_for(self, plugin: Plugin[Any, Any]) -> type[Settings]:
        return plugin.settings.get(self.name, self.settings)

    def polishes(self, settings: Any) -> bool:
        """Whether the last plan goes through the plugin's `polish` and `final_plan`.

        A baseline's does not.
        """
        return True

    def prepare(self, run: Run[Any, Any]) -> None:  # noqa: B027
        """Import and compile, once, before the workers start."""

    @abstractmethod
    def search(self, run: Run[Any, Any], settings: Any) -> None:
        """Offer plans to `run` until `run.done`, or until there is nothing left to try."""


class FileFormat(ABC):
    """A way to store instances, chosen by the file's extension."""

    suffixes: ClassVar[tuple[str, ...]]
    """In lower case, with the dot."""
    yields_name: ClassVar[bool] = False
    """Whether another package that claims the same suffix keeps it, with a warning."""

    @abstractmethod
    def decode(self, content: bytes) -> dict[str, Any]:
        """The file as its JSON form would be: `problem`, settings, and tables as lists of rows."""

    def encode(self, data: Mapping[str, Any]) -> bytes:
        """The reverse of `decode`. Leave it out for a format that is only read."""
        raise NotImplementedError
