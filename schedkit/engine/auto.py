"""The default: every method that suits the problem, shared out over the workers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from schedkit.core.errors import SolverError
from schedkit.core.evaluation import Rank
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.alns import AlnsSettings, Arm, Rebuilding
from schedkit.engine.anneal import cool, cooling_length, warm_start
from schedkit.engine.bound import raise_bound
from schedkit.engine.cpsat import RepairSettings, repair
from schedkit.engine.exact import settle_feasibility
from schedkit.engine.payoff import Payoff, draw, gain
from schedkit.engine.race import Cooling, coolings, race
from schedkit.engine.search import Search, can_search, warm_up
from schedkit.engine.swann import Swann

# Each is a share of what is left of a worker's budget when its turn comes.
# Just enough for a plan whose cost can aim the bound's steps.
_WARM_START = 0.05
# Of one worker. Most bounds are done far sooner, and prices gain little after a third of it.
_BOUND, _PRICED_BOUND = 0.45, 1 / 3
# Full coolings find the varied plans that the reheats then recombine, and each needs the other.
_EXPLORE = 0.5
# Only while no plan is feasible, when solvers may do what the moves have failed to.
_SETTLE, _REPAIR = 0.6, 0.3
# For the winner of a race; and of that, for each turn of an operator.
_LEAD, _TURN = 0.85, 0.2
_COOLING = 0.33  # of the length that anneal uses
_LEAST_REHEATS = 8
# With fewer moves per decision than this, even one cooling is too quick, and two would be worse.
_HURRIED = 15_000
_CALLS_PER_SECOND = 600
# Where a reheat starts, from the coldest temperature (0) to the hottest (1).
_HEAT = (0.3, 0.65)
# Plans kept to recombine, and their decisions in all: large plans would fill the memory.
_ELITE, _ELITE_DECISIONS = 6, 20_000
_CROSSOVER_CHANCE = 0.6
# While nothing gains, reheats get as much time as this many operators.
_REHEAT_PRIOR = 2.0


class Auto(Algorithm):
    """Annealing, recombination, repair, bounds and exact models together."""

    name = "auto"
    thread_safe = True
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        run.offer(run.best)
        is_last = run.worker == run.workers - 1
        if is_last:
            # The quickest bound goes first, so that even a run cut short has one.
            with _phase(run, 0.0):
                raise_bound(run)
        if run.plugin.races and can_search(run.plugin):
            _race_and_follow(run)
            return
        if is_last:
            warm_start(run, _WARM_START)
            _prove(run)
        if can_search(run.plugin):
            _anneal_and_recombine(run)
        else:
            _without_moves(run)


def _prove(run: Run[Any, Any]) -> None:
    """The bound and the exact model, once there is a good plan to aim them."""
    plugin = run.plugin
    with _phase(run, _BOUND / (2 if run.workers == 1 else 1)):
        raise_bound(run, _PRICED_BOUND * (2 if run.workers == 1 else 1))
    share = plugin.exact_share(run.problem) if plugin.offers("exact") else 0.0
    if not can_search(plugin):
        share = float(plugin.offers("exact"))
    elif run.workers == 1:
        share /= 2
    if share and not run.done:
        with _phase(run, share):
            plugin.exact(run, plugin.settings.get("exact", Settings)())


def _anneal_and_recombine(run: Run[Any, Any]) -> None:
    """Full coolings for variety, then short reheats of the best plan and of its children."""
    if run.done:
        return
    search = Search(run, run.worker)
    share = run.plugin.operator_share(run.problem) if run.plugin.offers("operators") else 0.0
    found = _explore(search, (1.0 if _is_hurried(search) else _EXPLORE) * (1 - share))
    _seek_feasibility(run)
    reheating = _Reheating(search, found, shortened=share > 0)
    if share and not run.done:
        with _phase(run, 1.0):
            rebuilding = Rebuilding(run, search, AlnsSettings())
            _share_out(run, rebuilding, [*rebuilding.arms, reheating])
    while not run.done:
        reheating.step()


def _race_and_follow(run: Run[Any, Any]) -> None:
    """The winner of a race gets most of the time. Then the finalists share what is left."""
    if run.done:
        return
    start, spaces = run.best, coolings(run)
    has_operators = run.plugin.offers("operators")
    rebuilding = Rebuilding(run, spaces[0].search, AlnsSettings()) if has_operators else None
    order = race(run, [*spaces, *(rebuilding.arms if rebuilding else ())], start)
    if run.worker == run.workers - 1:
        _prove(run)
    leader = next(entrant for entrant in order if isinstance(entrant, Cooling))
    with run.portion(_LEAD):
        # An operator leads for as long as it beats the best cooling.
        while order[0] is not leader and order[0].rank < leader.rank and not run.done:
            with run.portion(min(1.0, _TURN / max(1 - run.progress, 1e-9))):
                order[0].attempt(start)
        found = _explore(leader.search, 1.0 if _is_hurried(leader.search) else _EXPLORE / _LEAD)
    _seek_feasibility(run)
    # The first space can reach every plan, so it may better what any other has found.
    ways = [
        _Reheating(entrant.search, found, shortened=True)
        if isinstance(entrant, Cooling)
        else entrant
        for entrant in dict.fromkeys([*order[:2], leader, spaces[0]])
    ]
    _share_out(run, rebuilding, ways)


def _explore(search: Search[Any], share: float) -> list[tuple[Rank, Any]]:
    """Full coolings, and the plans that they found."""
    run, found = search.run, []
    with run.portion(share):
        while not run.done:
            with run.portion(iterations=_COOLING * cooling_length(search)):
                found.append(cool(search, run.best))
    return found


def _seek_feasibility(run: Run[Any, Any]) -> None:
    if run.best_rank.excess > 0 and run.worker == run.workers - 1:
        with _phase(run, _SETTLE):
            settle_feasibility(run)
        _repair(run, _REPAIR, until_feasible=True)


def _share_out(
    run: Run[Any, Any], rebuilding: Rebuilding[Any] | None, ways: Sequence["Arm[Any] | _Reheating"]
) -> None:
    while not run.done:
        way = draw(ways, run.rng)
        if isinstance(way, _Reheating):
            way.step()
        elif rebuilding:
            rebuilding.step(way)


class _Reheating:
    def __init__(self, search: Search[Any], found: list[tuple[Rank, Any]], shortened: bool) -> None:
        """If `shortened`, no reheat takes all that is left, since operators want their turns."""
        self._search, self._found, self._shortened = search, found, shortened
        self._count = 0
        self.payoff = Payoff(search.run, _REHEAT_PRIOR)

    def step(self) -> None:
        search, run = self._search, self._search.run
        start, before = run.best, run.best_rank
        most = min(_ELITE, _ELITE_DECISIONS // max(search.state.size, 1))
        others = {rank: plan for rank, plan in self._found if rank > before}
        found = self._found = [(rank, others[rank]) for rank in sorted(others)[:most]]
        turns = max(_LEAST_REHEATS - self._count, 1)
        turns = 2 * turns - 1 if self._shortened else turns
        with self.payoff.measuring():
            if found and run.plugin.offers("crossover") and run.rng.random() < _CROSSOVER_CHANCE:
                start = run.plugin.crossover(run.problem, start, run.rng.choice(found)[1], run.rng)
            found.append((before, run.best))
            with run.portion(1 / turns, _COOLING * cooling_length(search) / 4):
                found.append(cool(search, start, run.rng.uniform(*_HEAT)))
            self.payoff.earn(gain(before, found[-1][0]))
        self._count += 1


def _is_hurried(search: Search[Any]) -> bool:
    """Whether the budget is so short for the plan's size that one cooling should have it all."""
    run, state = search.run, search.state
    moves = run.seconds_left * _CALLS_PER_SECOND * state.moves_per_call
    moves = run.iterations_left if run.repeatable else moves
    return moves < _HURRIED * state.size * search.pace**2


def _without_moves(run: Run[Any, Any]) -> None:
    if run.plugin.offers("parameters"):
        sweep: Algorithm = Swann()
        sweep.search(run, sweep.settings_for(run.plugin)())
    _repair(run, 1.0, until_feasible=False)


def _repair(run: Run[Any, Any], share: float, until_feasible: bool) -> None:
    if run.plugin.offers("fragments") and not run.done and not run.refuted:
        with _phase(run, share):
            repair(run, RepairSettings(), until_feasible)


@contextmanager
def _phase(run: Run[Any, Any], share: float) -> Iterator[None]:
    """A share of the budget in which a solver may fail without ending the search."""
    try:
        with run.portion(share):
            yield
    except SolverError as error:
        run.warn(f"{error} The search went on without it.")
