"""The pigment sequencing problem (CSPLib 58): one machine, unit orders, changeovers and stock."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from random import Random
from types import MappingProxyType

import schedkit
from schedkit.charts import Chart
from schedkit_pigment import charts, construct, exact, generate
from schedkit_pigment.cost import Checker
from schedkit_pigment.model import Pigment, Plan
from schedkit_pigment.psp import PspFormat

SCHEDKIT_API = 1


class PigmentPlugin(schedkit.Plugin[Pigment, Plan]):
    """Unit orders on one machine, with changeover and stocking costs (CSPLib 58)."""

    problem, solution, evaluator = Pigment, Plan, Checker
    settings = MappingProxyType({"generate": generate.GeneratorSettings})

    def construct(self, problem: Pigment, rng: Random) -> Plan:
        return construct.backwards(problem, rng)

    def search_states(self, problem: Pigment) -> Sequence[schedkit.SearchState[Plan]]:
        from schedkit_pigment.state import SequenceState  # This loads numba.

        return [SequenceState(problem)]

    def crossover(self, problem: Pigment, mother: Plan, father: Plan, rng: Random) -> Plan:
        return construct.spliced(problem, mother, father, rng)

    def fragments(self, problem: Pigment) -> Mapping[str, schedkit.Fragment[Plan]]:
        return {"window": partial(exact.free_window, problem)}

    def refute(self, problem: Pigment) -> str | None:
        return exact.overload(problem)

    def charts(self, problem: Pigment, solution: Plan) -> Sequence[Chart]:
        return [charts.machine(problem, solution), charts.stock(problem, solution)]

    def generate(self, rng: Random, settings: generate.GeneratorSettings) -> Pigment:
        return generate.instance(rng, settings)

    def example(self) -> Pigment:
        return Pigment.model_validate(schedkit.read(Path(__file__).with_name("example.json")))


@schedkit.hookimpl
def schedkit_problems() -> Iterable[PigmentPlugin]:
    return [PigmentPlugin()]


@schedkit.hookimpl
def schedkit_formats() -> Iterable[PspFormat]:
    return [PspFormat()]
