"""The path that Windows and macOS take."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import schedkit
from schedkit.engine import hands
from tests.engine import helpers
from tests.engine.helpers import jobs, optimum


@pytest.fixture(autouse=True)
def _no_fork(monkeypatch):
    monkeypatch.setenv("SCHEDKIT_NO_FORK", "1")


def test_a_script_without_a_guard_runs_once_and_may_hold_its_own_plugin(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"{Path(helpers.__file__).read_text()}\nprint('top')\n"
        "result = schedkit.solve(jobs(), iterations=4000, workers=2)\n"
        "print(result.status, result.warnings, type(result.plan) is Order)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("top\noptimal () True\n", "")


@pytest.mark.parametrize("start", ["import os; os._exit(3)", None])
def test_if_no_worker_starts_the_search_runs_here(monkeypatch, start):
    if start:
        monkeypatch.setattr(hands, "_START", start)
    else:
        monkeypatch.setattr(sys, "executable", os.devnull)
    problem = jobs().model_copy(update={"notes": "more than a pipe holds" * 50_000})
    result = schedkit.solve(problem, "anneal", iterations=3000, workers=2)
    assert (result.cost, result.workers) == (optimum(problem), 1)
    assert "No worker started" in result.warnings[0]


def test_a_short_search_starts_no_process(monkeypatch):
    monkeypatch.setattr(sys, "executable", os.devnull)
    result = schedkit.solve(jobs(), "anneal", time_limit=3.9, iterations=100, workers=70)
    assert (result.workers, result.warnings) == (70, ())
    assert result.iterations > 100


def test_two_genetic_searches_in_threads_each_repeat():
    def trace(seed):
        result = schedkit.solve(problem, "ga", iterations=3000, seed=seed, workers=1)
        return result.moves, [point.cost for point in result.trace]

    problem, usual = jobs(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(2) as threads:
            assert list(threads.map(trace, (1, 2))) == [trace(1), trace(2)]
    finally:
        sys.setswitchinterval(usual)
