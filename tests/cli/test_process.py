"""What only a real process shows: signals, pipes, encodings and start-up."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.helpers import AS_LISTED, COMMAND, PLUGIN, queue, read_json

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")
PATIENCE = 120


def solve(file, *options, **popen):
    command = [*COMMAND, "solve", file, "--plugin", PLUGIN, *options]
    return subprocess.Popen(command, **{"stderr": subprocess.PIPE, **popen})


@posix_only
@pytest.mark.parametrize(
    ("algorithm", "workers", "presses", "name"),
    [
        ("auto", 2, 1, "SIGINT"),
        ("anneal", 1, 1, "SIGINT"),
        ("tabu", 2, 1, "SIGINT"),
        ("ga", 2, 1, "SIGINT"),
        ("auto", 2, 2, "SIGINT"),
        ("auto", 2, 30, "SIGINT"),
        ("auto", 2, 1, "SIGTERM"),
        ("anneal", 1, 1, "SIGHUP"),
    ],
)
def test_a_stop_keeps_the_best_plan_and_leaves_no_process(algorithm, workers, presses, name):
    options = ("-a", algorithm, "--workers", str(workers), "-t", "600", "-o", "plan.json", "--json")
    file = queue(marker="searching")
    process = solve(file, *options, stdout=subprocess.PIPE, start_new_session=True)
    try:
        deadline = time.monotonic() + PATIENCE
        while not Path("searching").exists():
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        for _ in range(presses):
            os.killpg(process.pid, signal.Signals[name])  # As a terminal does: to the workers too.
            time.sleep(0.002)
        out, err = process.communicate(timeout=PATIENCE)
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 130
    assert b"Traceback" not in err
    assert json.loads(out) == read_json("plan.json")
    assert read_json("plan.json")["status"] == "feasible"
    assert read_json("plan.json")["cost"] <= AS_LISTED


@posix_only
@pytest.mark.parametrize("options", [(), ("--json",)])
def test_a_closed_pipe_costs_neither_the_plan_nor_the_exit_code(options):
    reader, writer = os.pipe()
    os.close(reader)
    process = solve(queue(), "-a", "construct", "-o", "plan.json", *options, stdout=writer)
    os.close(writer)
    assert process.communicate(timeout=PATIENCE)[1] == b"Wrote plan.json\n"
    assert process.returncode == 0


def test_an_ascii_terminal_gets_names_spelt_out():
    file = queue(jobs=[{"job": "아연", "hours": 1}])
    plain = {**os.environ, "PYTHONIOENCODING": "ascii", "COLUMNS": "20"}
    process = solve(file, "-a", "construct", stdout=subprocess.PIPE, env=plain)
    assert r"\uc544\uc5f0" in process.communicate(timeout=PATIENCE)[0].decode("ascii")
    assert process.returncode == 0


def test_start_up_imports_nothing_heavy():
    heavy = {"numpy", "numba", "ortools", "openpyxl", "pandas", "plotly", "jinja2", "scipy", "dask"}
    program = (
        "import sys, schedkit.cli.app, schedkit.core.registry as r;"
        "r.registry(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not heavy.intersection(loaded)
