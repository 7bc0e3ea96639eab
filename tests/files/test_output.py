import os

import pytest

import schedkit
from schedkit import Result
from schedkit.files import check_output
from tests.files.helpers import bakery, folder, refusal


@pytest.mark.parametrize("name", ["a.json", "a.XLSX", "a.yml", "a.toml", "a.html", "plan"])
def test_a_good_path_passes_and_nothing_is_made(tmp_path, name):
    check_output(tmp_path / name, [], Result, also=[".html"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.jsno", "did you mean '.json'"),
        ("a.html", "unknown extension"),
        ("a.csv", "folder"),
        ("a.recipe", "only read"),
        ("no/a.json", "does not exist"),
        ("file/a.json", "does not exist"),
        ("file", "is a file"),
        ("folder.json", "is a folder"),
        ("x" * 300 + ".json", "too long"),
    ],
)
def test_a_bad_path_is_refused(tmp_path, name, cause):
    (tmp_path / "file").touch()
    (tmp_path / "folder.json").mkdir()
    assert cause in refusal(check_output, tmp_path / name, [], Result)


def test_an_unwritable_folder_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Permissions do not bind root.
    assert "cannot be written" in refusal(check_output, tmp_path / "a.json", [], Result)


def test_an_input_is_safe_under_any_name(tmp_path):
    source, tables = tmp_path / "a.json", folder(tmp_path)
    source.touch()
    (tmp_path / "soft.json").symlink_to(source)
    (tmp_path / "hard.json").hardlink_to(source)
    (tmp_path / "table.json").hardlink_to(tables / "ovens.csv")
    (tmp_path / "alias").symlink_to(tables)
    (tmp_path / "linked").mkdir()
    (tmp_path / "linked" / "costs.csv").symlink_to(tables / "ovens.csv")
    names = "a.json in/../a.json soft.json hard.json table.json in alias alias/new.json linked"
    for name in names.split():
        assert "input" in refusal(check_output, tmp_path / name, [source, tables], Result), name


def test_a_failed_write_leaves_the_old_files(tmp_path, monkeypatch):
    tables = folder(tmp_path)
    before = {path: path.read_bytes() for path in tables.iterdir()}
    calls = []

    def fill_up(_):
        calls.append(1)
        if len(calls) > 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    for target in (tables, tmp_path / "new", tmp_path / "a.xlsx"):
        assert "No space" in refusal(schedkit.write, bakery(horizon=1), target)
    assert {path: path.read_bytes() for path in tables.iterdir()} == before
    assert list(tmp_path.iterdir()) == [tables]
