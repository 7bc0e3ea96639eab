"""The package is not installed with schedkit, so its tests run in a process of their own."""

import ast
import json
import re

from tests.testing.helpers import REPOSITORY, installed, run

PROJECT = REPOSITORY / "examples" / "schedkit-pigment"
PUBLIC = re.compile(r"schedkit(\.(charts|compiled|solvers|study|testing|timeline))?")


def test_its_own_tests_pass_with_every_index_checked(tmp_path):
    environment = {**installed(PROJECT, tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    output = run(["pytest", "--basetemp", tmp_path / "inner"], PROJECT, environment)
    assert re.search(r"\d+ passed", output)


def test_its_entry_point_brings_the_problem_and_the_format(tmp_path):
    environment = installed(PROJECT, tmp_path / "site")
    (tmp_path / "one.psp").write_text("3\n1\n0 1 1\n5\n0\n")
    solve = ["schedkit", "solve", "one.psp", "-a", "construct", "--json"]
    result = json.loads(run(solve, tmp_path, environment))
    assert result["plan"] == {"production": [{"period": 2, "item": 1}, {"period": 3, "item": 1}]}


def test_the_examples_import_only_the_public_api():
    modules = set()
    for path in [*PROJECT.glob("schedkit_pigment/*.py"), PROJECT.parent / "late_acceptance.py"]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    ours = {name for name in modules if name.partition(".")[0] == "schedkit"}
    assert "schedkit.compiled" in ours
    assert [name for name in ours if not PUBLIC.fullmatch(name)] == []
