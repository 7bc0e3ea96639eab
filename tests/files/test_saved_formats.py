"""Files as the first release saved them. Never save them anew: a new format gets a new folder."""

import json
from pathlib import Path

import pytest

import schedkit

SAVED = Path(__file__).parent / "format_1"
FILES = [(kind, ".json") for kind in ("lssp", "casting", "multiproduct", "multipurpose", "psw")]
FILES += [("casting", suffix) for suffix in (".xlsx", ".yaml", ".toml", "")]


def assert_keeps(now, saved, place="file"):
    """Later releases may add fields, but keep every saved one."""
    if isinstance(saved, dict):
        for name, value in saved.items():
            assert_keeps(now[name], value, f"{place}.{name}")
    elif isinstance(saved, list):
        for number, pair in enumerate(zip(now, saved, strict=True)):
            assert_keeps(*pair, f"{place}[{number}]")
    else:
        assert now == saved, place


@pytest.mark.filterwarnings("error::schedkit.InputWarning")
@pytest.mark.parametrize(("kind", "suffix"), FILES)
def test_a_saved_instance_and_its_result_open_whole(tmp_path, kind, suffix):
    problem = schedkit.read(SAVED / f"{kind}{suffix}")
    result = schedkit.read_result(SAVED / f"{kind}-result{suffix}", problem)
    for item, name in ((problem, f"{kind}.json"), (result, f"{kind}-result.json")):
        schedkit.write(item, tmp_path / name)
        assert_keeps(*(json.loads((folder / name).read_bytes()) for folder in (tmp_path, SAVED)))
    checked = schedkit.check(problem, result)
    assert checked.feasible
    assert checked.costs == pytest.approx(result.costs)
