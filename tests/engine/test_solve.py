import multiprocessing
import random
from pathlib import Path

import pytest

import schedkit
from schedkit.engine import workers
from tests.engine.helpers import jobs, optimum, smith

SEARCHES = ["anneal", "tabu", "ga"]


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_plain_plugin_gets_every_search(algorithm):
    result = schedkit.solve(jobs(), algorithm, iterations=3001, workers=1)
    assert (result.status, result.cost) == ("feasible", optimum(jobs()))
    assert result.iterations == 3001
    costs = [point.cost for point in result.trace]
    assert costs == sorted(costs, reverse=True) and costs[-1] == result.cost


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_seed_repeats_and_leaves_the_global_stream_alone(algorithm):
    before = random.getstate()
    one, again, other = (
        schedkit.solve(jobs(), algorithm, iterations=300, seed=seed, workers=1)
        for seed in (1, 1, 2)
    )
    assert (one.plan, one.moves) == (again.plan, again.moves)
    assert [point.cost for point in one.trace] != [point.cost for point in other.trace]
    assert random.getstate() == before


def test_each_worker_spends_its_own_budget():
    assert schedkit.solve(jobs(), "anneal", iterations=500, workers=2).iterations == 1000
    assert multiprocessing.active_children() == []


def test_spawned_workers_load_plugin_files(monkeypatch, tmp_path):
    source = tmp_path / "jobs.py"
    text = Path(jobs.__code__.co_filename).read_text().replace("engine-jobs", "spawned-jobs")
    source.write_text(f"{text}\nschedkit_problems = Hooks().schedkit_problems\n")
    schedkit.load_plugin(source)
    schedkit.write(jobs(), tmp_path / "jobs.json")
    data = (tmp_path / "jobs.json").read_text().replace("engine-jobs", "spawned-jobs")
    (tmp_path / "jobs.json").write_text(data)
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    result = schedkit.solve(schedkit.read(tmp_path / "jobs.json"), "exact", iterations=100)
    assert (result.status, result.warnings) == ("optimal", ())


def test_auto_stops_all_workers_on_a_proof():
    result = schedkit.solve(jobs(), time_limit=3600, workers=2)
    assert (result.status, result.cost, result.bound) == ("optimal", optimum(jobs()), result.cost)


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize(("mishap", "words"), [("crash", "crashed"), ("error", "solver failed")])
def test_the_plan_survives_a_failing_solver(algorithm, mishap, words):
    result = schedkit.solve(jobs(mishap), algorithm, iterations=4000, workers=1)
    assert result.status == "feasible"
    assert result.cost < schedkit.solve(jobs(), "construct").cost
    assert words in result.warnings[0]


@pytest.mark.parametrize("mishap", ["false bound", "false refutation"])
def test_a_proof_that_contradicts_a_plan_is_discarded(mishap):
    result = schedkit.solve(jobs(mishap), "exact", iterations=100)
    assert (result.status, result.bound) == ("feasible", None)
    assert "contradicts" in result.warnings[0]


@pytest.mark.parametrize("algorithm", ["construct", *SEARCHES])
def test_nothing_worse_than_a_feasible_start_comes_back(algorithm):
    result = schedkit.solve(jobs(), algorithm, iterations=20, workers=1, start=smith(jobs()))
    assert result.cost == optimum(jobs())


def test_an_interrupt_carries_the_best_plan():
    def interrupt(progress):
        if progress.iterations:
            raise KeyboardInterrupt

    with pytest.raises(schedkit.Interrupted) as stop:
        schedkit.solve(jobs(), "anneal", time_limit=3600, workers=2, progress=interrupt)
    assert stop.value.result.feasible
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithm": "aneal"}, "did you mean 'anneal'"),
        ({"algorithm": "cpsat"}, "needs fragments"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"iterations": 0}, "iterations"),
        ({"workers": 0}, "workers"),
        ({"algorithm": "tabu", "settings": {"tenur": 3}}, "did you mean 'tenure'"),
        ({"freeze_until": 3}, "needs a plan"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(schedkit.InputError, match=words):
        schedkit.solve(jobs(), **options)
