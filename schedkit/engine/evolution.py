"""One worker's population, bred with DEAP's toolbox."""

import math
import os
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from deap import base, tools

from schedkit.core.charts import Lines, Series
from schedkit.core.evaluation import Rank
from schedkit.core.problem import Solution
from schedkit.core.run import Run
from schedkit.engine.race import chosen_search

_LEAST_GENERATIONS = 8
_CHILD_HEAT = (0.3, 0.8)
_PATIENCE = 12  # generations without a better plan before a restart
_locks: dict[int, threading.Lock] = {}  # By process: a fork may inherit one that is held.


class _Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, -1.0)


class _Individual:
    def __init__(self, solution: Solution, rank: Rank) -> None:
        self.solution = solution
        self.rank = rank
        self.fitness = _Fitness(tuple(rank))
        self.genes = frozenset(_genes(solution))

    def distance(self, other: "_Individual") -> float:
        return 1 - len(self.genes & other.genes) / max(len(self.genes), len(other.genes), 1)


class Evolution:
    def __init__(
        self,
        run: Run[Any, Any],
        population: int,
        mutations: int,
        local_search: int,
        min_distance: float,
    ) -> None:
        self._run = run
        self._size = population
        self._mutations = mutations
        self._min_distance = min_distance
        self._search = chosen_search(run)
        self._moves = local_search * self._search.state.size * self._search.pace**2
        self._births_owed = population * _LEAST_GENERATIONS
        self._toolbox = base.Toolbox()
        self._toolbox.register("individual", self._found)
        self._toolbox.register("select", tools.selTournament, k=2, tournsize=2)
        self._toolbox.register("mate", self._mate)
        self._toolbox.register("mutate", self._mutate)
        self._toolbox.register("improve", self._improve)
        self._statistics = tools.Statistics(lambda one: one.rank.cost)
        self._statistics.register("best", min)
        self._statistics.register("mean", lambda costs: math.fsum(costs) / len(costs))
        self._logbook = tools.Logbook()

    def evolve(self) -> None:
        run = self._run
        while not run.done:
            self._breed()
        if run.worker == 0 and self._logbook:
            generations = self._logbook.select("generation")
            series = [Series(n, generations, self._logbook.select(n)) for n in ("best", "mean")]
            run.note(Lines("Feasible plans in the population", "generation", "cost", series))

    def _breed(self) -> None:
        """Evolve a fresh population until it stalls."""
        run, toolbox = self._run, self._toolbox
        population = [toolbox.individual() for _ in range(self._size) if not run.done]
        stalled = 0
        while not run.done and stalled < _PATIENCE:
            leader = min(one.rank for one in population)
            children = [self._child(population) for _ in range(self._size) if not run.done]
            if stalled == _PATIENCE // 2 or run.progress > 0.7:
                children.append(_Individual(run.best, run.best_rank))
            population = self._survivors(population + children)
            if population[0].rank < leader:
                run.polish(population[0].solution)
            stalled = 0 if population[0].rank < leader else stalled + 1
            if feasible := [one for one in population if one.rank.excess == 0]:
                figures = self._statistics.compile(feasible)
                self._logbook.record(generation=len(self._logbook) + 1, **figures)

    def _found(self) -> _Individual:
        run = self._run
        fresh = run.problem.frozen is None and run.rng.random() < 0.5
        self._search.load(run.plugin.construct(run.problem, run.rng) if fresh else run.best)
        return self._improve(heat=1.0)

    def _child(self, population: list[_Individual]) -> _Individual:
        toolbox = self._toolbox
        with _seeded_globally(self._run.rng.getrandbits(64)):
            plan = toolbox.mate(*toolbox.select(population))
        self._search.load(plan)
        toolbox.mutate()
        child: _Individual = toolbox.improve(heat=self._run.rng.uniform(*_CHILD_HEAT))
        return child

    def _mate(self, mother: _Individual, father: _Individual) -> Solution:
        run = self._run
        if mother is father or not run.plugin.offers("crossover"):
            return mother.solution
        child: Solution = run.plugin.crossover(
            run.problem, mother.solution, father.solution, run.rng
        )
        return child

    def _mutate(self) -> None:
        if self._mutations:
            self._search.walk([math.inf] * self._mutations)
            # Forget the parent, or it would come back as the local search's best.
            self._search.load(self._search.state.current())

    def _improve(self, heat: float) -> _Individual:
        """A short cooling. `heat` places its start between the coldest (0) and hottest (1)."""
        hot, cold = self._search.state.temperatures
        with self._run.portion(1 / max(self._births_owed, 2), self._moves):
            self._search.cool(cold * (hot / cold) ** heat, cold)
        self._births_owed -= 1
        solution, verdict = self._search.finish(polish=False)
        return _Individual(solution, verdict.rank)

    def _survivors(self, pool: list[_Individual]) -> list[_Individual]:
        """The best, keeping a distance between them that shrinks as the budget runs out."""
        apart = self._min_distance * (1 - self._run.progress)
        kept: list[_Individual] = []
        crowded: list[_Individual] = []
        for one in tools.selBest(pool, len(pool)):
            near = len(kept) == self._size or any(one.distance(k) <= apart for k in kept)
            (crowded if near else kept).append(one)
        return (kept + crowded)[: self._size]


def _genes(solution: Solution) -> Iterator[object]:
    """The plan's rows and settings, rounded so that a nudged time is still the same gene."""

    def coarse(value: object) -> object:
        return f"{value:.3g}" if isinstance(value, float) else value

    for name, value in vars(solution).items():
        if isinstance(value, tuple):
            rows = [tuple(map(coarse, vars(row).values())) for row in value]
            # Pairs of neighbours, because order may be all that tells two plans apart.
            yield from ((name, *pair) for pair in zip([(), *rows], rows, strict=False))
        else:
            yield name, coarse(value)


@contextmanager
def _seeded_globally(seed: int) -> Iterator[None]:
    """DEAP's operators draw from the global stream, which the runs in all threads share."""
    with _locks.setdefault(os.getpid(), threading.Lock()):
        before = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(before)
