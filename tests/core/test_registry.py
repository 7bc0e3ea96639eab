import json
import os
import sys

import pytest

import schedkit
from schedkit.core.registry import Registry, registry
from tests.testing.helpers import declare, fresh_registry, run  # noqa: F401

pytestmark = pytest.mark.usefixtures("fresh_registry")

ALGORITHM = """
import schedkit

class Idle(schedkit.Algorithm):
    name = "idle"
    def search(self, run, settings): pass

@schedkit.hookimpl
def schedkit_algorithms():
    return [Idle()]
"""
FORMAT = """
class Text(schedkit.FileFormat):
    suffixes = SUFFIXES
    def decode(self, content): return {}

@schedkit.hookimpl
def schedkit_formats():
    return [Text()]
"""
PROBLEM = """
class Nameless(schedkit.Problem): pass

class Empty(schedkit.Plugin):
    problem, solution, evaluator = Nameless, schedkit.Solution, schedkit.Evaluator
    def construct(self, problem, rng): pass

@schedkit.hookimpl
def schedkit_problems():
    return [Empty()]
"""
BROKEN = [
    (ALGORITHM + "import not_installed", r"ModuleNotFoundError.*not_installed.*\.py, line 11"),
    (ALGORITHM + "def (", "SyntaxError"),
    (ALGORITHM + "raise SystemExit(3)", "SystemExit"),
    (ALGORITHM + "SCHEDKIT_API = 99", "needs plugin API 99; this schedkit has 1"),
    (ALGORITHM + "SCHEDKIT_API = '1'", "must be a whole number"),
    (ALGORITHM + "Idle.name = 'tabu'", "algorithm name 'tabu' is already taken by schedkit"),
    (ALGORITHM + "del Idle.name", "Idle.name must be set"),
    (ALGORITHM + "Idle.needs = 'move'", "Idle.needs must be a tuple"),
    (ALGORITHM + "Idle.settings = {}", "Idle.settings must be set to a subclass"),
    (ALGORITHM.replace("[Idle()]", "[Idle(), Idle()]"), "'idle' is already taken"),
    (ALGORITHM.replace("[Idle()]", "Idle()"), "must return a list"),
    (ALGORITHM.replace("[Idle()]", "[Idle]"), "must return a list of instances"),
    (ALGORITHM.replace("[Idle()]", "1 / 0"), "ZeroDivisionError.*line 10"),
    (ALGORITHM.replace("_algorithms", "_algorithm"), "did you mean 'schedkit_algorithms'"),
    (ALGORITHM.replace("algorithms()", "algorithms(extra)"), "extra"),
    (ALGORITHM.replace("@schedkit.hookimpl", ""), "adds nothing"),
    (ALGORITHM + FORMAT.replace("SUFFIXES", "'.txt'"), "suffixes must be a tuple"),
    (ALGORITHM + FORMAT.replace("SUFFIXES", "('.JSON',)"), "'.json' is already taken"),
    (ALGORITHM + PROBLEM, "Nameless.kind must be set"),
    (ALGORITHM + PROBLEM + "Nameless.kind = 'lssp'", "problem name 'lssp' is already taken"),
    (ALGORITHM + PROBLEM + "Empty.solution = dict", "Empty.solution must be set to a subclass"),
]


@pytest.mark.parametrize(("source", "reason"), BROKEN, ids=[reason for _, reason in BROKEN])
def test_a_broken_module_is_explained_and_adds_nothing(tmp_path, source, reason):
    shelves = (registry().problems, registry().algorithms, registry().formats)
    before = [dict(shelf) for shelf in shelves]
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(schedkit.InputError, match=reason):
        schedkit.load_plugin(tmp_path / "broken.py")
    assert list(shelves) == before
    (tmp_path / "sound.py").write_text(ALGORITHM)
    schedkit.load_plugin(tmp_path / "sound.py")
    assert "idle" in registry().algorithms


def test_the_plugins_command_reports_each_failure_and_keeps_the_rest(tmp_path):
    sources = {
        "crashes": "raise RuntimeError('no licence')",
        "greedy": ALGORITHM + "Idle.name = 'anneal'",
        "future": ALGORITHM + "SCHEDKIT_API = 2",
        "sound": ALGORITHM + "print('hello')",
    }
    for name, source in sources.items():
        (tmp_path / f"extra_{name}.py").write_text(source)
        declare(tmp_path, f"a-{name}", f"[schedkit]\nmain = extra_{name}\n")
    declare(tmp_path, "damaged", "[schedkit]\nno equals sign\n")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    found = json.loads(run(["schedkit", "plugins", "--json"], tmp_path, environment))
    reasons = {failure["source"].split()[0]: failure["reason"] for failure in found["failures"]}
    assert reasons.keys() == {"a-crashes", "a-greedy", "a-future", "damaged"}
    assert "no licence" in reasons["a-crashes"]
    assert "already taken" in reasons["a-greedy"]
    assert "needs plugin API 2" in reasons["a-future"]
    assert {"anneal", "idle"} <= {algorithm["name"] for algorithm in found["algorithms"]}


def test_a_plugin_may_use_schedkit_while_it_is_discovered(tmp_path, monkeypatch):
    source = ALGORITHM + "INSTANCE = schedkit.generate('lssp')"
    (tmp_path / "eager_plugin.py").write_text(source)
    declare(tmp_path, "eager", "[schedkit]\nmain = eager_plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert registry().failures == []
    assert "idle" in registry().algorithms
    del sys.modules["eager_plugin"]


def test_a_package_loads_once_by_any_of_its_paths(tmp_path):
    package = tmp_path / "schedkit_split"
    package.mkdir()
    (package / "part.py").write_text(ALGORITHM)
    (package / "__init__.py").write_text("from schedkit_split.part import schedkit_algorithms")
    for path in (tmp_path, package, str(package / "__init__.py")):
        schedkit.load_plugin(path)
    assert registry().files == [(package / "__init__.py").resolve()]
    assert type(registry().algorithm("idle")).__module__ == "schedkit_split.part"
    del sys.modules["schedkit_split"], sys.modules["schedkit_split.part"]


def test_a_package_cannot_replace_a_loaded_one(tmp_path):
    (tmp_path / "json").mkdir()
    (tmp_path / "json" / "__init__.py").write_text(ALGORITHM)
    with pytest.raises(schedkit.InputError, match="another package named json"):
        schedkit.load_plugin(tmp_path / "json")
    assert sys.modules["json"] is json


def test_a_lone_file_can_import_its_neighbour(tmp_path):
    (tmp_path / "neighbour_of_lone.py").write_text(ALGORITHM)
    (tmp_path / "lone.py").write_text("from neighbour_of_lone import schedkit_algorithms")
    schedkit.load_plugin(tmp_path / "lone.py")
    assert "idle" in registry().algorithms


@pytest.mark.parametrize(
    ("name", "reason"),
    [("absent.py", "no such file"), ("notes.txt", "not a Python file"), ("", "must be a package")],
)
def test_a_path_that_is_no_plugin_is_refused(tmp_path, name, reason):
    (tmp_path / "notes.txt").write_text("Remember the milk.")
    with pytest.raises(schedkit.InputError, match=reason):
        schedkit.load_plugin(tmp_path / name)


def test_an_unknown_name_points_to_the_failures():
    with pytest.raises(schedkit.InputError, match=r"did you mean 'tabu'\?$"):
        registry().algorithm("taboo")
    registry().load("broken", lambda: 1 / 0)
    with pytest.raises(schedkit.InputError, match="see `schedkit plugins`"):
        registry().plugin("bakery")


def test_an_outside_plugin_keeps_a_name_that_was_added_later():
    class Own(schedkit.Algorithm):
        name = "alns"

        def search(self, run, settings):
            pass

        @schedkit.hookimpl
        def schedkit_algorithms(self):
            return [self]

    found, own = Registry(), Own()
    found.discover()
    assert found.load("theirs", lambda: own) is None
    with pytest.warns(schedkit.InputWarning, match="'alns' is that of theirs, which hides"):
        assert found.algorithm("alns") is own
    assert "already taken by theirs" in found.load("a third", Own).reason
