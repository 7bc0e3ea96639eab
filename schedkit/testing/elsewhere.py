"""Repeats a run in a fresh interpreter, where sets of text come out in another order."""

import os
import pickle
import subprocess
import sys
from contextlib import redirect_stdout
from random import Random
from unittest import SkipTest

from schedkit.core.plugin import Algorithm
from schedkit.testing.bench import Bench, default_settings

_CANNOT_IMPORT = 3
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import answer; answer()"


def check_repeats_elsewhere(bench: Bench, algorithm: Algorithm) -> None:
    here = _outcomes(bench, algorithm)
    try:
        question = pickle.dumps((bench, algorithm))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise SkipTest(f"the plugin cannot be sent to another process: {error}") from None
    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    done = subprocess.run(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        input=question,
        capture_output=True,
        env={**os.environ, "PYTHONHASHSEED": hash_seed},
    )
    if done.returncode == _CANNOT_IMPORT:
        raise SkipTest("another process cannot import the plugin")
    bench.require(done.returncode == 0, done.stderr.decode(errors="replace"))
    for name, outcome in pickle.loads(done.stdout).items():
        bench.require(
            outcome == here[name],
            f"{name} gives something else in another process: sort a set before iterating over it",
        )


def answer() -> None:
    with redirect_stdout(sys.stderr):
        try:
            bench, algorithm = pickle.load(sys.stdin.buffer)
        except (ImportError, AttributeError):
            sys.exit(_CANNOT_IMPORT)
        outcomes = _outcomes(bench, algorithm)
    pickle.dump(outcomes, sys.stdout.buffer)


def _outcomes(bench: Bench, algorithm: Algorithm) -> dict[str, object]:
    plugin, run = bench.plugin, bench.search(algorithm, bench.iterations)
    outcomes: dict[str, object] = {
        "`construct`": bench.construct().model_dump_json(),
        algorithm.name: (run.best.model_dump_json(), run.rng.getstate()),
    }
    if plugin.offers("generate"):
        instance = plugin.generate(Random(1), default_settings(plugin, "generate"))
        outcomes["`generate`"] = instance.model_dump_json()
    return outcomes
