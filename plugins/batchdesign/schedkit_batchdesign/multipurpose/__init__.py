"""The `multipurpose` problem: a plant whose products take different routes, in a fixed cycle."""

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from random import Random
from types import MappingProxyType

from schedkit import Fragment, Parameter, Plugin, Relaxation, Run, SearchState
from schedkit.charts import Chart
from schedkit_batchdesign.multipurpose import charts, construct, exact, fitting, fragments, generate
from schedkit_batchdesign.multipurpose.cost import MultipurposeEvaluator
from schedkit_batchdesign.multipurpose.exact.bound import Envelope
from schedkit_batchdesign.multipurpose.model import Multipurpose, MultipurposePlan
from schedkit_batchdesign.multipurpose.paper import ThreeSteps
from schedkit_batchdesign.multipurpose.plant import Plant
from schedkit_batchdesign.multipurpose.settings import (
    ExactSettings,
    GenerateSettings,
    PaperSettings,
    SweepSettings,
)

__all__ = ["Multipurpose", "MultipurposePlan", "MultipurposePlugin"]


class MultipurposePlugin(Plugin[Multipurpose, MultipurposePlan]):
    """Size a batch plant and its zero-wait cycle, with a route of its own for each product."""

    problem = Multipurpose
    solution = MultipurposePlan
    evaluator = MultipurposeEvaluator
    settings = MappingProxyType(
        {
            "exact": ExactSettings,
            "generate": GenerateSettings,
            "paper": PaperSettings,
            "swann": SweepSettings,
        }
    )

    def construct(self, problem: Multipurpose, rng: Random) -> MultipurposePlan:
        plant = Plant(problem)
        return plant.plan(construct.construct(plant, rng))

    def search_states(self, problem: Multipurpose) -> Sequence[SearchState[MultipurposePlan]]:
        from schedkit_batchdesign.multipurpose.moves import PlantState

        return [PlantState(Plant(problem))]

    def polish(
        self, problem: Multipurpose, solution: MultipurposePlan, seconds: float
    ) -> MultipurposePlan:
        plant = Plant(problem)
        return plant.plan(construct.polish(plant, plant.draft(solution)))

    def crossover(
        self, problem: Multipurpose, mother: MultipurposePlan, father: MultipurposePlan, rng: Random
    ) -> MultipurposePlan:
        plant = Plant(problem)
        return plant.plan(construct.crossover(plant, plant.draft(mother), plant.draft(father), rng))

    def fragments(self, problem: Multipurpose) -> Mapping[str, Fragment[MultipurposePlan]]:
        return fragments.fragments(Plant(problem))

    def exact(self, run: Run[Multipurpose, MultipurposePlan], settings: ExactSettings) -> None:
        exact.solve_exactly(run)

    def exact_share(self, problem: Multipurpose) -> float:
        return exact.exact_share(Plant(problem))

    def paper(self, run: Run[Multipurpose, MultipurposePlan], settings: PaperSettings) -> None:
        ThreeSteps(run, settings).solve()

    def relaxations(self, problem: Multipurpose) -> Sequence[Relaxation]:
        return [Envelope(Plant(problem))]

    def refute(self, problem: Multipurpose) -> str | None:
        return fitting.refute(Plant(problem))

    def parameters(self, problem: Multipurpose) -> Sequence[Parameter]:
        plant = Plant(problem)
        guess = construct.construct(plant, Random(0)).cycle
        return [Parameter("cycle time", plant.shortest, plant.longest, guess)]

    def fix(self, problem: Multipurpose, values: Sequence[float]) -> Multipurpose:
        return problem.with_cycle(values[0])

    def charts(self, problem: Multipurpose, solution: MultipurposePlan) -> Sequence[Chart]:
        return charts.charts(problem, solution)

    def generate(self, rng: Random, settings: GenerateSettings) -> Multipurpose:
        return generate.generate(rng, settings)

    def example(self) -> Multipurpose:
        data = json.loads(files(__name__).joinpath("example.json").read_text("utf-8"))
        del data["problem"]
        return Multipurpose.model_validate(data)
