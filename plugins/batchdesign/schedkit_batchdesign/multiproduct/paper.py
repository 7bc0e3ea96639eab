"""The model of Moon, Bok and Park (1997), and the round-off method that they compare with."""

import math
from collections.abc import Sequence

from schedkit import Run
from schedkit.charts import Table
from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.construct import construct
from schedkit_batchdesign.multiproduct.cost import TOLERANCE
from schedkit_batchdesign.multiproduct.exact.counts import most_batches
from schedkit_batchdesign.multiproduct.exact.logs import Exponential, LogPlant
from schedkit_batchdesign.multiproduct.exact.solving import Solving, Values
from schedkit_batchdesign.multiproduct.exact.successions import Successions, all_arcs, each_alone
from schedkit_batchdesign.multiproduct.exact.whole import best_order
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS, Plant, plant_of
from schedkit_batchdesign.multiproduct.sequence import hours_of, joined
from schedkit_batchdesign.multiproduct.settings import PaperSettings

_NEAR = 3


class _PaperModel:
    """MINLP-I. The arcs from and to the idle plant are the paper's YH and YL."""

    def __init__(self, plant: Plant, known: Design) -> None:
        self._plant = plant
        self.model = model = LinearModel()
        self.logs = logs = LogPlant(model, plant, known)
        self.order = Successions(model, plant, all_arcs(plant, repeats=True), each_alone(plant))
        # Whole counts give whole successions by themselves, until connecting cuts spoil that.
        self.order.set_whole(False)
        self.batches = list(map(model.variable, plant.fewest, most_batches(plant)))
        self._count_curves = []
        for product, count in enumerate(self.batches):
            digits = range(int(model.high[count]).bit_length())
            model.require([(-1, count), *((2**digit, model.flag()) for digit in digits)], 0, 0)
            self.order.visit(product, 0, count)
            if plant.campaign == "single":
                model.require([(1, count), (-1, self.order.times[product, product])], 1, 1)
            size, terms = logs.known_batches[product], [(1.0, logs.batches[product])]
            self._count_curves.append(Exponential(model, count, size, terms))
        logs.curves += self._count_curves

    def touch(self, batches: Sequence[float]) -> bool:
        """With the counts fixed the NLP has a closed form; linearise at its solution."""
        known = zip(self._count_curves, batches, self.logs.known_batches, strict=True)
        added = [curve.tangent(math.log(count / usual)) for curve, count, usual in known]
        return self.logs.touch(self._plant.volumes_for(batches)) or any(added)

    def touch_near(self, relaxed: Sequence[float]) -> None:
        """Linearise around the relaxed optimum first, which spares rounds."""
        for step in range(-_NEAR, _NEAR + 1):
            nearby = (round(count) + step for count in relaxed)
            self.touch(list(map(max, nearby, self._plant.fewest)))

    def tighten(self, values: Values) -> bool:
        return self.logs.tighten(values) | self.order.connect(values)


def solve_as_paper(run: Run[Multiproduct, Design], settings: PaperSettings) -> None:
    if not run.refuted:
        method = _binary if settings.method == "binary" else _round_off
        method(Solving(run, plant_of(run.problem), settings.solver))


def _binary(solving: Solving) -> None:
    run, plant = solving.run, solving.plant
    paper = _PaperModel(plant, construct(plant, run.rng))
    model = paper.model
    model.require(paper.order.hours, high=plant.horizon + SPARE_HOURS)
    relaxed = solving.relaxed(model, paper.tighten)
    run.prove_bound(relaxed.bound * paper.logs.money)
    if relaxed.values is not None:
        paper.touch_near([relaxed.values[count] for count in paper.batches])
    rounds: list[tuple[int, float, str]] = []
    while not run.done:
        # Unlike the exact method's models, this one needs the solver's presolve and cuts.
        answer = model.solve(run, solving.solver)
        run.prove_bound(answer.bound * paper.logs.money)
        if answer.bound == math.inf:
            run.prove_infeasible(
                "No order of whole batches fits the horizon with any units allowed."
            )
        if answer.values is None:
            return
        sharper = paper.touch([round(answer.values[count]) for count in paper.batches])
        state = "fell apart" if paper.order.connect(answer.values) else "connected"
        if paper.order.are_whole(answer.values):
            solving.offer(joined(plant, paper.order.follows(answer.values)))
        elif state == "connected":
            state = "fractional"
            paper.order.set_whole(True)
        rounds.append((len(rounds) + 1, answer.cost * paper.logs.money, state))
        run.note(Table("Outer approximation", ("round", "model's cost", "order"), list(rounds)))
        if state == "connected" and not sharper:
            return


def _round_off(solving: Solving) -> None:
    run, plant = solving.run, solving.plant
    exact = _relaxed_batches(solving)
    if exact is None:
        return
    rounded = [
        max(math.floor(n + 0.5), fewest) for n, fewest in zip(exact, plant.fewest, strict=True)
    ]
    follows = best_order(solving, rounded)
    solving.offer(follows)
    rows = list(zip(plant.names, exact, rounded, strict=True))
    run.note(Table("Round-off", ("product", "relaxed batches", "rounded"), rows))
    if (makespan := hours_of(plant, follows)) > plant.horizon + TOLERANCE:
        run.warn(
            f"The rounded batches take {makespan:.10g} h, which overruns the horizon by "
            f"{makespan - plant.horizon:.6g} h."
        )


def _relaxed_batches(solving: Solving) -> list[float] | None:
    """Birewar and Grossmann's NLP-I: fractional counts, in a cycle without head or tail."""
    plant, model = solving.plant, LinearModel()
    logs = LogPlant(model, plant, construct(plant, solving.run.rng))
    batches = [model.variable(fewest) for fewest in plant.fewest]
    times = [[model.variable() for _ in plant.products] for _ in plant.products]
    for i, count in enumerate(batches):
        logs.curves.append(Exponential(model, count, logs.known_batches[i], [(1, logs.batches[i])]))
        model.require([(-1, count), *((1, times[i][j]) for j in plant.products)], 0, 0)
        model.require([(-1, count), *((1, times[j][i]) for j in plant.products)], 0, 0)
        if plant.ends > 1:
            most = 1 if plant.campaign == "single" else math.inf
            model.require([(1, count), (-1, times[i][i])], 1, most)
    hours = ((plant.delay[i][j], times[i][j]) for i in plant.products for j in plant.products)
    model.require(hours, high=plant.horizon)
    values = solving.relaxed(model, logs.tighten).values
    return None if values is None else [values[count] for count in batches]
