"""Large-neighbourhood repair: free part of the plan, and let CP-SAT fill it in."""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field, PositiveFloat

from schedkit.core.capabilities import Fragment
from schedkit.core.evaluation import Rank
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.solvers.cpsat import solve_cpsat

T = TypeVar("T")

# What one repair counts against an iteration budget.
_REPAIR_EFFORT = 10_000
# A fragment grows when CP-SAT finishes it, and shrinks when the time runs out.
_GROW, _SHRINK = 1.2, 0.8
_LEAST_SIZE = 1e-4
_MEMORY = 0.8
_LEAST_CHANCE = 0.1
# Each run of this many failures makes repairs longer by their first length, and so larger.
_FAILURES_BEFORE_LONGER, _MOST_LENGTHS = 25, 16
# On small models with a good hint, these steps take longer than the search that they save.
_QUICK = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
_STYLES = ({**_QUICK, "linearization_level": 0}, {**_QUICK, "cut_level": 0})


class RepairSettings(Settings):
    seconds: Annotated[
        PositiveFloat, Column("The time limit of one repair. It grows while none succeeds.", "s")
    ] = 0.12
    rows: Annotated[
        float, Field(gt=0), Column("About how many rows of the plan the first repairs free.")
    ] = 3


class Repair(Algorithm):
    """CP-SAT repair of fragments of the plan, chosen and sized by how they fare."""

    name = "cpsat"
    thread_safe = True
    needs = ("fragments",)
    settings = RepairSettings
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        import schedkit.solvers.scaled  # noqa: F401

    def search(self, run: Run[Any, Any], settings: RepairSettings) -> None:
        repair(run, settings)


@dataclass
class _Arm(Generic[T]):
    """Something to try, with a fading memory of how often it helped."""

    option: T
    success: float = 0.5

    def learn(self, improved: bool) -> None:
        self.success = _MEMORY * self.success + (1 - _MEMORY) * improved


def repair(run: Run[Any, Any], settings: RepairSettings, until_feasible: bool = False) -> None:
    from schedkit.solvers.scaled import ScaledModel

    def draw(arms: list[_Arm[T]]) -> _Arm[T]:
        return run.rng.choices(arms, [arm.success + _LEAST_CHANCE for arm in arms])[0]

    plan, rank = run.best, run.best_rank
    rows = sum(len(value) for value in vars(plan).values() if isinstance(value, tuple))
    fragments: dict[str, Fragment[Any]] = dict(run.plugin.fragments(run.problem))
    sizes = dict.fromkeys(fragments, min(0.5, settings.rows / max(rows, 1)))
    names = [_Arm(name) for name in fragments]
    styles: list[_Arm[dict[str, Any]]] = [_Arm(_STYLES[0]), _Arm(_STYLES[1], 0.0)]
    failures = 0
    while names and not run.done and not (until_feasible and run.best_rank.excess == 0):
        if run.best_rank < rank:
            plan, rank, failures = run.best, run.best_rank, 0
        chosen, style, model = draw(names), draw(styles), ScaledModel()
        name, improved = chosen.option, False
        lengths = min(_MOST_LENGTHS, 1 + failures // _FAILURES_BEFORE_LONGER)
        if decode := fragments[name](model, plan, sizes[name], run.rng):
            answer = solve_cpsat(run, model.finished(), lengths * settings.seconds, **style.option)
            sizes[name] *= _GROW if answer.proved else _SHRINK
            sizes[name] = min(1.0, max(sizes[name], _LEAST_SIZE))
            if answer.value is not None and (candidate := decode(answer.value)) != plan:
                # A model on a grid may find a better plan that only looks so once polished.
                candidate, verdict = run.polish(candidate)
                improved = _clearly_better(verdict.rank, rank)
                if verdict.rank <= rank:
                    plan, rank = candidate, verdict.rank
            run.count({name: (1, improved)})
            style.learn(improved)
        chosen.learn(improved)
        failures = 0 if improved else failures + 1
        run.spend(lengths * _REPAIR_EFFORT)


def _clearly_better(new: Rank, old: Rank) -> bool:
    return new < Rank(old.excess, old.cost - 1e-9 * abs(old.cost))
