"""The `multiproduct` problem: size a zero-wait plant in which all products share one route."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from random import Random
from types import MappingProxyType

from schedkit import Fragment, Plugin, Run, SearchState
from schedkit.charts import Chart
from schedkit_batchdesign.multiproduct import construct, explain
from schedkit_batchdesign.multiproduct.cost import DesignEvaluator
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct
from schedkit_batchdesign.multiproduct.plant import plant_of
from schedkit_batchdesign.multiproduct.settings import (
    ExactSettings,
    GenerateSettings,
    PaperSettings,
)

__all__ = ["Design", "Multiproduct", "MultiproductPlugin"]

# The exact models have a variable for every pair of products.
_MOST_PRODUCTS_TO_PROVE = 300


class MultiproductPlugin(Plugin[Multiproduct, Design]):
    """Size a zero-wait batch plant in which every product passes the same stages."""

    problem = Multiproduct
    solution = Design
    evaluator = DesignEvaluator
    settings = MappingProxyType(
        {"exact": ExactSettings, "paper": PaperSettings, "generate": GenerateSettings}
    )

    def construct(self, problem: Multiproduct, rng: Random) -> Design:
        return construct.construct(plant_of(problem), rng)

    def crossover(
        self, problem: Multiproduct, mother: Design, father: Design, rng: Random
    ) -> Design:
        return construct.crossover(plant_of(problem), mother, father, rng)

    def search_states(self, problem: Multiproduct) -> Sequence[SearchState[Design]]:
        from schedkit_batchdesign.multiproduct.moves import DesignSearch

        return [DesignSearch(plant_of(problem))]

    def polish(self, problem: Multiproduct, solution: Design, seconds: float) -> Design:
        from schedkit_batchdesign.multiproduct.exact.long import polish_long

        if problem.campaign != "long":
            return solution
        return polish_long(plant_of(problem), solution, seconds)

    def fragments(self, problem: Multiproduct) -> Mapping[str, Fragment[Design]]:
        from schedkit_batchdesign.multiproduct.fragments import fragments_of

        return fragments_of(plant_of(problem))

    def exact(self, run: Run[Multiproduct, Design], settings: ExactSettings) -> None:
        from schedkit_batchdesign.multiproduct.exact import solve_exactly

        solve_exactly(run, settings)

    def exact_share(self, problem: Multiproduct) -> float:
        return float(problem.campaign == "long" or len(problem.products) <= _MOST_PRODUCTS_TO_PROVE)

    def paper(self, run: Run[Multiproduct, Design], settings: PaperSettings) -> None:
        from schedkit_batchdesign.multiproduct.paper import solve_as_paper

        solve_as_paper(run, settings)

    def declines(self, problem: Multiproduct, algorithm: str) -> str | None:
        if algorithm == "paper" and problem.campaign == "long":
            return "the paper treats single and mixed campaigns only; exact solves long ones"
        return None

    def refute(self, problem: Multiproduct) -> str | None:
        return explain.refute(plant_of(problem))

    def explain(self, run: Run[Multiproduct, Design]) -> None:
        explain.explain(run)

    def charts(self, problem: Multiproduct, solution: Design) -> Sequence[Chart]:
        from schedkit_batchdesign.multiproduct.charts import charts_of

        return charts_of(problem, solution)

    def generate(self, rng: Random, settings: GenerateSettings) -> Multiproduct:
        from schedkit_batchdesign.multiproduct.generate import generate

        return generate(rng, settings)

    def example(self) -> Multiproduct:
        return Multiproduct.model_validate_json((files(__name__) / "example.json").read_bytes())
