import errno
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

import schedkit
from schedkit import study
from schedkit.cli import main
from tests.study.helpers import rows_in, say, stored, until

SMALL = {"instances": ["a.json", "b.json"], "algorithms": ["anneal"], "seeds": 2, "iterations": 9}


def test_a_study_equals_its_single_runs_and_records_how_they_were_made(lab):
    problems = {name: schedkit.read(f"{name}.json") for name in "ab"}
    steps = []
    frame = study.run(SMALL, "out", workers=2, progress=lambda *step: steps.append(step))
    assert steps == [(done, 4) for done in range(5)]
    assert list(zip(frame.instance, frame.seed, strict=True)) == [
        (i, s) for i in "ab" for s in (1, 2)
    ]
    for row, line in zip(frame.itertuples(), rows_in("out"), strict=True):
        alone = schedkit.solve(
            problems[row.instance], "anneal", iterations=9, seed=row.seed, workers=1
        )
        assert row.cost == float(line["cost"]) == alone.cost
        record = json.loads((lab / "out" / row.file).read_text())
        assert (record["workers"], record["settings"]) == (1, alone.settings)
        assert record["trace"][-1]["cost"] == alone.cost
        assert record["study"]["hardware"]["cpu"]
        assert record["study"]["versions"]["schedkit"]
        kept = schedkit.read(lab / "out" / "store" / "instances" / f"{row.instance_hash}.json")
        assert (
            schedkit.check(kept, schedkit.read_result(lab / "out" / row.file, kept)).cost
            == row.cost
        )


def test_problems_may_come_from_python_and_nothing_need_be_kept(lab):
    before, problem = set(lab.iterdir()), schedkit.read("a.json")
    frame = study.run({"instances": [problem], "algorithms": [say("x", value=7)]}, workers=1)
    assert frame[["instance", "cost"]].to_numpy().tolist() == [["guess-1", 103]]
    assert set(lab.iterdir()) == before


def test_only_missing_damaged_and_changed_runs_are_done_again(lab):
    wide = SMALL | {"instances": ["**/*.json"]}
    first = study.run(wide, "out", workers=1)
    before = stored("out")
    study.run(wide, "out")
    assert stored("out") == before
    (lab / "out" / first.file[0]).write_text('{"status": "feas')
    (lab / "b.json").write_text('{"problem": "guess", "target": 3000}')
    second = study.run(wide, "out", workers=1)
    assert len(stored("out").items() - before.items()) == 3
    assert list(second.cost[:2]) == list(first.cost[:2])
    assert len(second) == 4
    assert second.cost[2:].min() > 2000


def test_a_run_that_crashes_or_hangs_fails_alone(lab):
    faults = ("raise", "exit", "segfault", "hang", "print", "")
    grid = {"instances": ["a.json"], "iterations": 5, "hang_after": 1.5}
    grid["algorithms"] = [say(fault or "sound", fault=fault) for fault in faults]
    frame = study.run(grid, "out", workers=2).set_index("algorithm")
    assert list(frame.status) == ["failed"] * 4 + ["feasible"] * 2
    reasons = ("ZeroDivisionError", "exit code 3", "signal 11", "hung")
    assert all(reason in error for reason, error in zip(reasons, frame.error[:4], strict=True))
    assert "toy_plugin.py" in (lab / "out" / frame.file["hang"]).read_text()
    before = stored("out")
    study.run(grid, "out")
    assert stored("out") == before
    study.run(grid | {"algorithms": grid["algorithms"][::5]}, "out", retry_failed=True)
    assert len(stored("out").items() - before.items()) == 1


def test_a_full_disk_stops_the_study_and_loses_nothing(lab, monkeypatch):
    def fill_up(done, total):
        def refuse(descriptor):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        if done == 2:
            disk.setattr(os, "fsync", refuse)

    with monkeypatch.context() as disk, pytest.raises(schedkit.InputError, match="No space"):
        study.run(SMALL, "out", workers=1, progress=fill_up)
    before = stored("out")
    assert len(before) == len(list((lab / "out" / "store" / "runs").iterdir())) == 2
    assert len(study.run(SMALL, "out", workers=1)) == 4
    assert before.items() < stored("out").items()


def test_a_plugin_that_workers_cannot_load_stops_the_study(lab):
    class Local(schedkit.Algorithm):
        name = "local"

        def search(self, run, settings):
            pass

    class Hooks:
        @schedkit.hookimpl
        def schedkit_algorithms(self):
            return [Local()]

    schedkit.load_plugin(Hooks())
    with pytest.raises(schedkit.InputError, match="load it by its path"):
        study.run(SMALL | {"algorithms": ["local"]}, "out", workers=1)
    assert not stored("out")


@pytest.fixture
def start(lab):
    """Starts the command on a study whose third and last run waits for the file `gate`."""
    (lab / "c.json").write_text('{"problem": "guess", "target": 99}')
    (lab / "s.toml").write_text(
        'instances = ["?.json"]\niterations = 5\n'
        'algorithms = [{algorithm = "say", settings = {gate = "gate"}}]'
    )
    command = [sys.executable, "-c", "from schedkit.cli import main; main()", *ARGUMENTS]
    started = []

    def start():
        started.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


ARGUMENTS = ["study", "run", "s.toml", "-o", "out", "--workers=1", "--plugin=code/toy_plugin.py"]


def waiting_child(lab):
    marker = until(lambda: next(lab.glob("gate.*"), None))
    until(lambda: len(stored("out")) == 2)
    marker.unlink()
    return psutil.Process(int(marker.suffix[1:]))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_study_leaves_no_process_and_resumes(lab, start, stop, code, capsys):
    process = start()
    child = waiting_child(lab)
    process.send_signal(stop)
    assert process.wait(60) == code
    until(lambda: has_ended(child))
    before = stored("out")
    assert len(study.report("out")) == 2
    assert "unfinished: 2 of 3" in (lab / "out" / "report.html").read_text()
    (lab / "gate").touch()
    with pytest.raises(SystemExit, match="0"):
        main(ARGUMENTS)
    assert "2 stored, 1 to do" in capsys.readouterr().err
    assert before.items() < stored("out").items()
    assert [row["cost"] for row in rows_in("out")] == ["110.0", "130.0", "199.0"]


def test_a_second_study_waits_its_turn_and_a_killed_worker_gets_another_try(lab, start):
    first = start()
    child = waiting_child(lab)
    second = start()
    assert "Waiting" in second.stderr.readline()
    child.kill()
    (lab / "gate").touch()
    assert "3 stored, 0 to do" in second.stderr.read()
    assert (first.wait(60), second.wait(60)) == (0, 0)
    assert [row["status"] for row in rows_in("out")] == ["feasible"] * 3
