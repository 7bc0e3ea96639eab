import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.surface import surface

RELEASES = Path(__file__).with_name("releases")


def test_importing_and_finding_plugins_loads_no_heavy_library():
    code = (
        "import sys, schedkit.cli\n"
        "from schedkit.core.registry import registry\n"
        "registry()\n"
        "heavy = 'numpy numba ortools deap networkx openpyxl pandas scipy plotly'.split()\n"
        "print([name for name in heavy if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


@pytest.mark.parametrize("release", sorted(RELEASES.glob("*.json")), ids=lambda path: path.stem)
def test_nothing_of_a_release_is_gone(release):
    then, now = json.loads(release.read_text()), surface()
    assert sorted(then.keys() - now.keys()) == []
    assert {name: now[name] for name, own in then.items() if not accepts(now[name], own)} == {}


def accepts(now, then):
    """Whether every call that fitted the parameters then fits them now."""
    defaults = {name.strip("*="): name.endswith("=") for name in now}
    by_place = [name.strip("=") for name in now if name[0] != "*"]
    old = {name.strip("*="): name.endswith("=") for name in then}
    places = [name.strip("=") for name in then if name[0] != "*"]
    kept = all(name in defaults and defaults[name] >= had for name, had in old.items())
    added = [has for name, has in defaults.items() if name not in old]
    return kept and all(added) and by_place[: len(places)] == places


def test_a_changed_signature_is_noticed():
    then = ["a", "b=", "*c="]
    assert accepts(["a=", "b=", "d=", "*c="], then)
    for now in (["b=", "a", "*c="], ["a", "b", "*c="], ["a", "b="], [*then, "*d"]):
        assert not accepts(now, then)
