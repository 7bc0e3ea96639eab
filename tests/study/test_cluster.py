import json
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import schedkit
from schedkit import study
from schedkit.study import cluster
from tests.study.helpers import say, stored, until

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--dashboard"]


@pytest.fixture
def dask(tmp_path_factory):
    """A scheduler's address, its process, and its two workers. One has a nanny."""
    home, started = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        started.append(psutil.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    def address():
        with suppress(OSError, ValueError):
            return json.loads((home / "scheduler.json").read_text())["address"]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        for nanny in ("--nanny", "--no-nanny"):
            start("worker", until(address), "--nthreads", "1", "--local-directory", ".", nanny)
        yield address(), *started
    finally:
        for process in started:
            with suppress(psutil.NoSuchProcess):
                for member in [process, *process.children(recursive=True)]:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_every_run_once_as_a_serial_study_does(lab, dask):
    address, scheduler, nanny, doomed = dask
    gate = lab / "gate"
    (lab / "c.json").write_text('{"problem": "guess", "target": 99}')
    grid = {
        "instances": ["?.json"],
        "algorithms": ["tabu", "anneal", say("say", gate=str(gate))],
        "seeds": 10,
        "iterations": 12,
    }
    gate.touch()
    serial = study.run(grid, workers=1)
    for file in lab.glob("gate*"):
        file.unlink()
    steps = []

    def note(done, total):
        if not done:  # From here on the workers have only what is sent to them.
            shutil.rmtree(lab / "code")
            for file in lab.glob("?.json"):
                file.unlink()
        steps.append(done)

    def doomed_is_in_a_run():
        waiting = {int(marker.suffix[1:]) for marker in lab.glob("gate.*")}
        return running.done() or any(child.pid in waiting for child in doomed.children())

    with ThreadPoolExecutor(1) as background:
        running = background.submit(study.run, grid, "out", scheduler=address, progress=note)
        try:
            until(doomed_is_in_a_run)
            processes = (scheduler, nanny, *nanny.children(), doomed)
            sockets = [one for process in processes for one in process.net_connections()]
            doomed.kill()
        finally:
            gate.touch()
        frame = running.result(120)
    listening = [one.laddr.ip for one in sockets if one.status == "LISTEN"]
    assert set(listening) == {"127.0.0.1"}
    assert steps == list(range(91))
    assert len(stored("out")) == 90
    same = ["instance", "algorithm", "seed", "status", "cost", "iterations", "file"]
    assert frame[same].equals(serial[same])
    assert frame.cost.nunique() > 10


def test_a_scheduler_that_is_not_there_is_reported(lab, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    grid = {"instances": ["a.json"], "algorithms": ["say"]}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(schedkit.InputError, match="cannot reach"):
            study.run(grid, "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
