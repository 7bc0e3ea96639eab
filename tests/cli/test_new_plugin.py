import json
from itertools import permutations

import pytest

from schedkit import InputError
from schedkit.cli.new_plugin import new_plugin
from tests.testing.helpers import run


def cheapest_order(instance):
    """Tries every order of the jobs, with none of the scaffold's code."""

    def cost(jobs):
        now = total = 0.0
        family = jobs[0]["family"]
        for job in jobs:
            if job["family"] != family:
                family = job["family"]
                now += instance["changeover_hours"]
                total += instance["changeover_cost"]
            now += job["hours"]
            total += job["late_cost"] * max(0, now - job["due"])
        return total

    return min(map(cost, permutations(instance["jobs"])))


def test_the_scaffold_solves_its_example_without_being_installed(tmp_path):
    run(["schedkit", "new-plugin", "Paint-Shop"], tmp_path)
    package = tmp_path / "schedkit-paint-shop" / "schedkit_paint_shop"
    source, example = package / "__init__.py", package / "example.json"
    assert len(source.read_text().splitlines()) <= 110
    assert "class PaintShopPlugin(" in source.read_text()
    solve = ["schedkit", "solve", example, "--plugin", source, "--iterations", "2000", "--json"]
    result = json.loads(run(solve, tmp_path))
    assert (result["problem"], result["status"]) == ("paint_shop", "feasible")
    assert result["cost"] == pytest.approx(cheapest_order(json.loads(example.read_text())))


@pytest.mark.parametrize("name", ["", "9lives", "../up", "two words", "a--b", "café", "a" * 41])
def test_a_name_that_cannot_be_a_package_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot name a plugin"):
        new_plugin(name, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["lssp", "schedkit-casting", "batchdesign"])
def test_a_taken_name_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="already taken"):
        new_plugin(name, tmp_path)


def test_an_existing_folder_is_left_alone(tmp_path):
    new_plugin("mill", tmp_path)
    readme = tmp_path / "schedkit-mill" / "README.md"
    readme.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        new_plugin("mill", tmp_path)
    assert readme.read_text() == "mine"
    assert [path.name for path in tmp_path.iterdir()] == ["schedkit-mill"]


def test_a_place_that_cannot_be_written_is_an_input_error(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(InputError, match="cannot write"):
        new_plugin("mill", tmp_path / "file")
