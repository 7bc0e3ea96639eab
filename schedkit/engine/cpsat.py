"""Large-neighbourhood repair: free part of the plan, and let CP-SAT fill it in."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PositiveFloat

from schedkit.core.capabilities import Fragment
from schedkit.core.evaluation import Rank
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.solvers.cpsat import solve_cpsat

# What one repair counts against an iteration budget.
_REPAIR_EFFORT = 10_000
_GROW, _SHRINK = 1.4, 0.85
_MEMORY = 0.8
_LEAST_CHANCE = 0.15
# On small models with a good hint, these steps take longer than the search that they save.
_QUICK: dict[str, Any] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
}


class RepairSettings(Settings):
    seconds: Annotated[PositiveFloat, Column("The time limit of one repair.", "s")] = 0.2
    rows: Annotated[
        float, Field(gt=0), Column("About how many rows of the plan the first repairs free.")
    ] = 3


class Repair(Algorithm):
    """CP-SAT repair of fragments of the plan, chosen and sized by how they fare."""

    name = "cpsat"
    needs = ("fragments",)
    settings = RepairSettings
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        import schedkit.solvers.scaled  # noqa: F401

    def search(self, run: Run[Any, Any], settings: RepairSettings) -> None:
        repair(run, settings)


@dataclass
class _Neighbourhood:
    name: str
    fragment: Fragment[Any]
    size: float
    success: float = 1.0


def repair(run: Run[Any, Any], settings: RepairSettings, until_feasible: bool = False) -> None:
    from schedkit.solvers.scaled import ScaledModel

    plan, rank = run.best, run.best_rank
    rows = sum(len(value) for value in vars(plan).values() if isinstance(value, tuple))
    size = min(0.5, settings.rows / max(rows, 1))
    fragments = run.plugin.fragments(run.problem)
    choices = [_Neighbourhood(name, fragment, size) for name, fragment in fragments.items()]
    while choices and not run.done and not (until_feasible and run.best_rank.excess == 0):
        if run.best_rank < rank:
            plan, rank = run.best, run.best_rank
        chosen = run.rng.choices(choices, [one.success + _LEAST_CHANCE for one in choices])[0]
        model = ScaledModel()
        decode = chosen.fragment(model, plan, chosen.size, run.rng)
        improved = False
        if decode is not None:
            answer = solve_cpsat(run, model.finished(), settings.seconds, **_QUICK)
            chosen.size = min(1.0, chosen.size * (_GROW if answer.proved else _SHRINK))
            if answer.value is not None:
                candidate = decode(answer.value)
                # A model on a grid may find a better plan that only looks so once polished.
                verdict = run.offer(candidate)
                if candidate != plan:
                    candidate, verdict = run.polish(candidate)
                improved = _clearly_better(verdict.rank, rank)
                if verdict.rank <= rank:
                    plan, rank = candidate, verdict.rank
            run.count({chosen.name: (1, improved)})
        chosen.success = _MEMORY * chosen.success + (1 - _MEMORY) * improved
        run.spend(_REPAIR_EFFORT)


def _clearly_better(new: Rank, old: Rank) -> bool:
    return new < Rank(old.excess, old.cost - 1e-9 * abs(old.cost))
