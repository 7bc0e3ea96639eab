"""`solve`: from an instance and options to a checked result."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from schedkit.core.board import Board, closes_gap
from schedkit.core.clock import clock
from schedkit.core.errors import SolverError
from schedkit.core.evaluation import Rank
from schedkit.core.plugin import Algorithm, Plugin
from schedkit.core.problem import Problem, Solution
from schedkit.core.registry import registry
from schedkit.core.result import Interrupted, Progress, Result, Status
from schedkit.core.run import Run, Span
from schedkit.engine import options, replan
from schedkit.engine import workers as processes
from schedkit.engine.check import checked
from schedkit.engine.finish import finish
from schedkit.engine.hands import Hand
from schedkit.engine.interrupt import interruptible
from schedkit.system.processes import usable_cores

DEFAULT_TIME_LIMIT = 10.0
_SECONDS_TO_EXPLAIN = 0.6
_CHECKS_TO_FINISH = 12
# Of the time for those checks. A worker that is stopped before it hands in its plan loses it.
_WORKERS_SHARE = 0.5
# For a plugin's `final_plan`: as long as so many checks take, up to this share of the time.
_CHECKS_TO_TIDY, _SHARE_TO_TIDY = 50, 0.03
# Without fork, a worker takes a second or two to start. A shorter search does better in threads.
_SECONDS_WORTH_SPAWNING = 4.0
_NO_TIME = "The time limit left no time to search, so this is only a first plan."


def solve(
    problem: Problem,
    algorithm: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    settings: Mapping[str, Any] | None = None,
    start: Solution | Result | None = None,
    freeze_until: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    debug: bool = False,
) -> Result:
    """Search for a cheap plan, and return it checked.

    The search ends after `time_limit` seconds or `iterations` moves per worker, whichever is
    first; with neither, after 10 s. `workers` defaults to the usable cores. `start` is a plan to
    continue from, and `freeze_until` keeps its work up to that time. `progress` is called about
    ten times a second. `debug` checks every delta against the plain checker, in this process.

    Raises InputError for bad options, and Interrupted, with the best plan so far, on Ctrl-C.
    """
    board = Board(progress)
    plugin, method = registry().plugin(problem.kind), registry().algorithm(algorithm)
    options.check_budget(time_limit, iterations, seed, workers)
    options.check_suits(method, plugin, problem)
    chosen, seed = options.choose_settings(method, plugin, settings), int(seed)
    plugin = chosen.applied_to(plugin)
    earlier = start.plan_for(problem) if isinstance(start, Result) else start
    problem, earlier = replan.prepared(plugin, problem, earlier, freeze_until, board)
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    if reason := plugin.refute(problem) if plugin.offers("refute") else None:
        board.refute(reason)
    in_process = debug or not processes.can_start_processes()
    alone = in_process or not (method.parallel or method.native)
    workers = 1 if alone else workers or usable_cores()
    span = Span(board.started, board.started + time_limit, last=iterations or math.inf)
    job = _Job(_PluginFiles(), plugin, method, problem, chosen, span, seed, workers, debug)
    run = Run(plugin, problem, board, span, f"{seed}/start", debug=debug)
    copies = workers if method.parallel else 1
    in_process = in_process or (copies == 1 and not method.native)
    as_threads = (
        method.thread_safe and time_limit < _SECONDS_WORTH_SPAWNING and not processes.forks()
    )
    modules = ["schedkit.compiled"] if plugin.offers("search_states") else []
    with interruptible(board) as ctrl_c:
        with (
            ctrl_c.cuts_short(),
            clock.watched(lambda _: board.report(at_once=True)),
            processes.hired(0 if in_process else copies, as_threads, modules) as hands,
        ):
            if earlier is not None:
                run.offer(earlier)
            method.prepare(run)
            job = replace(job, span=_with_time_to_finish(span, run, board), in_threads=as_threads)
            if not in_process:
                try:
                    with ctrl_c.waits():
                        _supervise(job, board, hands, span)
                except processes.NoWorker as why:
                    board.warn(f"No worker started ({why}), so the search ran in this process.")
                    job, in_process = replace(job, workers=1), True
            if in_process:
                _work(job, board, 0)
            if plugin.offers("final_plan") and method.polishes(chosen.algorithm):
                finish(run, board, span.closes)
            _explain(job, board)
        if earlier is not None:
            board.note(replan.changes(run, earlier))
        result = _result(job, run, board)
    if board.interrupted:
        raise Interrupted(result)
    return result


class _PluginFiles:
    """Unpickling this loads the plugins that were given by path, as a spawned worker must."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_plugins, (tuple(registry().files),)


def _load_plugins(paths: tuple[Path, ...]) -> _PluginFiles:
    for path in paths:
        registry().load_file(path)
    return _PluginFiles()


@dataclass(frozen=True)
class _Job:
    plugin_files: _PluginFiles  # first, so that the problem's class exists when its turn comes
    plugin: Plugin[Any, Any]
    method: Algorithm
    problem: Problem
    settings: options.Chosen
    span: Span
    seed: int
    workers: int
    debug: bool
    in_threads: bool = False

    def run(self, board: Board, worker: int, span: Span) -> Run[Any, Any]:
        # A copy has its own derived tables, which need not be safe to share between threads.
        problem = self.problem.model_copy() if self.in_threads and worker else self.problem
        return Run(self.plugin, problem, board, span, self.seed, worker, self.workers, self.debug)


def _supervise(job: _Job, board: Board, hands: Sequence[Hand], whole: Span) -> None:
    reserve = whole.closes - job.span.closes if math.isfinite(whole.closes) else 0.0
    deadline = job.span.closes + _WORKERS_SHARE * reserve
    processes.Supervisor(board, hands).run(functools.partial(_work, job), deadline)


def _with_time_to_finish(span: Span, run: Run[Any, Any], board: Board) -> Span:
    """On a huge instance, the checks that end a run take long enough to overrun the limit."""
    if board.best() is None or run.repeatable:
        return span
    began = clock.now()
    run.evaluate(run.best)
    check = clock.now() - began
    reserve = min(_CHECKS_TO_FINISH * check, run.seconds_left / 4)
    if run.plugin.offers("final_plan"):
        reserve += min(_CHECKS_TO_TIDY * check, _SHARE_TO_TIDY * run.seconds_left)
    return replace(span, closes=span.closes - reserve)


def _work(job: _Job, board: Board, worker: int) -> None:
    run, method = job.run(board, worker, job.span), job.method
    registry().problems.setdefault(job.plugin.name, job.plugin)  # A fresh process may lack it.
    try:
        method.search(run, job.settings.algorithm)
    except SolverError as error:
        run.warn(f"{error} The best plan so far is kept.")
        board.fall_back("The solver failed, so the search ended early.")
    # A search hands in plans as it goes, so its last word may not have been polished.
    if method.polishes(job.settings.algorithm) and not board.polished:
        run.polish(run.best)


def _explain(job: _Job, board: Board) -> None:
    now = clock.now()
    board.refuted_at = math.inf  # The deadline that a refutation sets was for the search.
    run = job.run(board, 0, Span(now, now + _SECONDS_TO_EXPLAIN))
    if board.rank.excess > 0 and run.plugin.offers("explain"):
        try:
            run.plugin.explain(run)
        except SolverError as error:
            run.warn(str(error))


def _result(job: _Job, run: Run[Any, Any], board: Board) -> Result:
    result = checked(run.plugin, job.problem, run.best)
    cost = result.cost or 0.0
    bound = board.bound if math.isfinite(board.bound) else None
    status: Status = "unknown" if board.refutation is None else "infeasible"
    if result.feasible:
        # The checker's tolerance lets a plan undercut an exact bound by a hair, but by no more.
        if board.refutation or board.bound > cost + 1e-4 * abs(cost) + 1e-9:
            board.warn("A solver's proof contradicts a checked plan, and was discarded.")
            bound = None
        bound = None if bound is None else min(bound, cost)
        proved = bound is not None and closes_gap(Rank(0.0, cost), bound)
        status = "optimal" if proved else "feasible"
    last = board.progress()
    if _had_no_time(job, run, board) and status not in ("optimal", "infeasible"):
        board.warn(_NO_TIME)
        board.fall_back(_NO_TIME)
    search = {
        "status": status,
        "bound": None if status == "infeasible" else bound,
        "algorithm": job.method.name,
        "seed": job.seed,
        "seconds": last.seconds,
        "reason": board.refutation if status == "infeasible" else None,
        "warnings": (*result.warnings, *board.warnings),
        "fallback": None if status in ("optimal", "infeasible") else board.fallback,
        "settings": job.settings.dump(),
        "workers": job.workers,
        "iterations": last.iterations,
        "moves": board.moves,
        "temperatures": board.temperatures,
        "trace": tuple(board.trace),
        "details": tuple(board.details.values()),
    }
    return Result(**{**vars(result), **search})


def _had_no_time(job: _Job, run: Run[Any, Any], board: Board) -> bool:
    """Whether the clock ran out before the search tried a move, or got past its first plans."""
    searches = job.method.name != "construct" and not run.repeatable and not board.interrupted
    timed_out = clock.now() >= job.span.closes
    tried = sum(tried for tried, _ in board.moves.values())
    return searches and timed_out and not tried and len(board.trace) <= 2
