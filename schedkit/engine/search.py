"""Drives a search state for any local search: budget, penalties, publishing and checking."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic

from schedkit.core.clock import clock
from schedkit.core.errors import InputError
from schedkit.core.evaluation import Evaluation, S
from schedkit.core.move import SearchState
from schedkit.core.plugin import Plugin
from schedkit.core.run import Run, polish_checked, record_temperatures
from schedkit.engine.agreement import AFTER_A_WALK, check_next_move, check_plan, disagreement
from schedkit.engine.plain import PlainState
from schedkit.engine.python_state import PythonState, Walk

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# A broken rule's weight rises and a kept rule's sinks, within these multiples of the plugin's
# estimate. Weights that move faster than a plan can follow act as heat, so they keep pace with the
# innermost portion; in its last stretch they all rise, until every rule is kept at once.
_LIGHTEST, _HEAVIEST = 0.3, 1e4
_GROWTH, _SINKING, _FASTEST_RISE = 40.0, 0.01, 1.6
_LAST_STRETCH, _LAST_RISE = 0.9, 1.1
_POLISHING_SHARE = 0.15
_FULL_PACE = 2048
_CALIBRATION_SHARE = 0.1


class Search(Generic[S]):
    """Local search on the run's problem, compiled or plain.

    `space` picks among its `states`, which the plugin makes anew unless they are given.
    """

    def __init__(
        self, run: Run[Any, S], space: int = 0, states: Sequence[SearchState[S]] = ()
    ) -> None:
        import numpy as np

        self.run = run
        self.spaces, self.state = _chosen_state(run, space, states or _states(run))
        self._has_warned = False
        self.pace = math.sqrt(self.state.moves_per_call / _FULL_PACE)
        """Shortens schedules for a state that tries fewer moves a second: 1 when compiled."""
        self._noise = np.random.default_rng(run.rng.getrandbits(64))
        self._first_weights = self.state.weights.copy()
        self._lightest = _LIGHTEST * self._first_weights
        self._heaviest = _HEAVIEST * self._first_weights
        self._calls_until_offer = 0
        self._reached = 0.0
        self._created, self._seconds_polishing = clock.now(), 0.0
        self.load(run.best)

    @property
    def value(self) -> float:
        """The current plan's cost with its penalties. A move's delta is the change in this."""
        return self.state.rank.cost + float(self.state.weights @ self.state.excess)

    def load(self, solution: S) -> None:
        """Continue from another plan, and forget the state's best."""
        self.state.load(solution, self.run.rng.getrandbits(63))
        self.state.weights[:] = self._first_weights
        self._reached = self.run.progress
        if self.run.debug:
            self._check("loading a plan")

    def walk(self, thresholds: ArrayLike) -> None:
        """Try one move per threshold, and take it if its delta is at most that."""
        import numpy as np

        limits = np.asarray(thresholds, np.float64)
        limits = limits[: int(min(len(limits), self.run.iterations_left))]
        if self.run.debug:
            for step in range(len(limits)):
                if self.run.seconds_left > 0:
                    check_next_move(self.run, self.state)
                    self._walk_and_check(limits[step : step + 1])
        else:
            self.state.walk(limits)
        self._after_call(len(limits))

    def anneal(self, temperature: float) -> None:
        """One call's worth of Metropolis steps."""
        moves = 32 if self.run.debug else self.state.moves_per_call
        self.walk(self._noise.exponential(temperature, moves))

    def cool(self, hot: float, cold: float) -> None:
        """Anneal from `hot` to `cold` over the run's innermost portion."""
        while not self.run.done:
            self.anneal(hot * (cold / hot) ** self.run.progress)

    def tabu(self, candidates: int, tenure: int, wear: float) -> None:
        """One call's worth of tabu steps; see `SearchState.tabu`."""
        candidates = int(max(1, min(candidates, self.run.iterations_left)))
        moves = min(self.state.moves_per_call, self.run.iterations_left)
        steps = 1 if self.run.debug else max(1, int(moves // candidates))
        if self.run.debug:
            check_next_move(self.run, self.state)
        self.state.tabu(steps, candidates, tenure, wear)
        if self.run.debug:
            self._check("a tabu step")
        self._after_call(steps * candidates)

    def finish(self, polish: bool = True) -> tuple[S, Evaluation]:
        """Offer the best plan since `load` to the run, and return it with its verdict."""
        self.run.count(self.state.outcomes())
        best = self.state.best()
        began = clock.now()
        # On a large plan, polishing after every cooling would crowd out the search itself.
        overspent = self._seconds_polishing > _POLISHING_SHARE * (began - self._created)
        if not polish or (overspent and not self.run.repeatable):
            return best, self._offer(best)
        polished = polish_checked(self.run, best, self._offer(best))
        self._seconds_polishing += clock.now() - began
        return polished

    def _after_call(self, moves: int) -> None:
        state = self.state
        self.run.spend(moves)
        self._adapt_weights()
        # Counted in calls, not seconds, so that a seed repeats. Checking costs a call per 50 rows.
        self._calls_until_offer -= 1
        first_feasible = state.best_rank.excess == 0 and self.run.best_rank.excess > 0
        due = self._calls_until_offer <= 0
        if (due or first_feasible) and state.best_rank < self.run.best_rank:
            self._calls_until_offer = 50 + state.size
            self._offer(state.best())

    def _offer(self, best: S) -> Evaluation:
        verdict = self.run.offer(best)
        fault = disagreement(self.state.best_rank, verdict, AFTER_A_WALK)
        if fault and not self._has_warned:
            self._has_warned = True
            self.run.warn(
                f"The {self.run.plugin.name} plugin's search state is at fault, so a better plan "
                f"may have been missed; --debug finds the move. For its best plan, {fault}"
            )
        return verdict

    def _adapt_weights(self) -> None:
        before, self._reached = self._reached, self.run.progress
        rise = min(math.exp(_GROWTH * max(self._reached - before, 0.0)), _FASTEST_RISE)
        sink = rise**-_SINKING
        if self._reached > _LAST_STRETCH:
            rise = sink = max(rise, _LAST_RISE)
        weights = self.state.weights
        weights *= sink
        if self.state.rank.excess > 0:
            weights[self.state.excess > 0] *= rise / sink
        weights.clip(self._lightest, self._heaviest, out=weights)

    def _walk_and_check(self, threshold: Any) -> None:
        """A Python state cannot show a move before it takes it."""
        state = self.state
        state.walk(threshold)
        if isinstance(state, PythonState):
            outcomes = state.outcomes()
            self.run.count(outcomes)
            self._check(f"move {next(iter(outcomes), 'none')!r}")

    def _check(self, event: str) -> None:
        check_plan(self.run, self.state, event, self.state.rank, self.state.current())


def can_search(plugin: Plugin[Any, Any]) -> bool:
    return plugin.offers("move") or plugin.offers("search_states")


def warm_up(run: Run[Any, Any]) -> None:
    """Load or compile the search kernels once, so that the workers inherit them."""
    if run.plugin.offers("search_states"):
        import numpy as np

        for state in run.plugin.search_states(run.problem):
            state.load(run.best, 0)
            state.walk(np.zeros(1))
            state.best()


def all_searches(run: Run[Any, S]) -> list[Search[S]]:
    """One for each search space, or for the one that the settings name."""
    states = _states(run)
    spaces = len(states) if run.plugin.move_settings.space is None else 1
    return [Search(run, space, states) for space in range(spaces)]


def _states(run: Run[Any, S]) -> Sequence[SearchState[S]]:
    states = run.plugin.search_states(run.problem) if run.plugin.offers("search_states") else []
    return list(states) or [PlainState(run)]


def _chosen_state(
    run: Run[Any, S], space: int, states: Sequence[SearchState[S]]
) -> tuple[int, SearchState[S]]:
    """How many there are, and the one to search, with its moves and temperatures set."""
    plugin, settings = run.plugin, run.plugin.move_settings
    if settings.space is not None and settings.space >= len(states):
        raise InputError(f"moves.space must be at most {len(states) - 1} for this instance")
    state = states[space % len(states) if settings.space is None else settings.space]
    if settings.only or settings.without:
        state.limit_moves(settings)
    if isinstance(state, Walk):
        with run.portion(_CALIBRATION_SHARE):
            state.calibrate(run.best, run.rng.getrandbits(63), lambda: run.seconds_left <= 0)
        if unseen := [
            name for name in (*settings.only, *settings.without) if name not in state.seen
        ]:
            run.warn(f"The settings name the move {unseen[0]!r}, but none was drawn by that name.")
    state.temperatures = plugin.temperature_range(run.problem) or state.temperatures
    record_temperatures(run, state.temperatures)
    return len(states), state
