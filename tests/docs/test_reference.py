"""docs/reference.md lists every hook and public name, and nothing that is gone."""

import ast
import importlib
import inspect
import re
from importlib.resources import files

import pytest

import schedkit
from schedkit.core import hooks
from tests.surface import PUBLIC
from tests.testing.helpers import REPOSITORY

REFERENCE = (REPOSITORY / "docs" / "reference.md").read_text(encoding="utf-8")


def entries(heading):
    """From the first column of a section's tables: each name, and the arguments shown with it."""
    section = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", REFERENCE, re.M | re.S)[1]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.M))
    return {name: re.findall(r"\w+", shown) for name, shown in re.findall(r"`(\w+)(.*?)`", cells)}


def test_every_hook_is_listed():
    specified = {name for name, item in vars(hooks).items() if hasattr(item, "schedkit_spec")}
    assert entries("Hooks").keys() == specified


@pytest.mark.parametrize("name", ["schedkit", *(f"schedkit.{package}" for package in PUBLIC)])
def test_every_public_name_is_listed(name):
    assert entries(name).keys() == set(importlib.import_module(name).__all__)


@pytest.mark.parametrize("name", ["Plugin", "Algorithm", "Run", "Search", "SearchState"])
def test_every_member_is_listed_with_its_arguments(name):
    owner, listed = getattr(schedkit, name), entries(name)
    assigned = [
        node.attr
        for node in ast.walk(ast.parse(inspect.getsource(owner)))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    ]
    members = {*vars(owner), *inspect.get_annotations(owner), *assigned}
    assert listed.keys() == {member for member in members if not member.startswith("_")}
    for member, arguments in listed.items():
        if inspect.isfunction(method := getattr(owner, member, None)):
            assert arguments == list(inspect.signature(method).parameters)[1:], member


def test_the_opening_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", REFERENCE, re.S)[1], {})
    assert capsys.readouterr().out == "feasible\n"


def test_the_package_declares_its_types():
    assert files("schedkit").joinpath("py.typed").is_file()
