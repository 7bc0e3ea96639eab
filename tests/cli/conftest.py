import datetime
import functools
from typing import NamedTuple

import pytest

from schedkit.cli import main
from schedkit.core.registry import Registry, registry
from schedkit.files import drafting
from tests.cli.helpers import PLUGIN


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("COLUMNS", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def bare(monkeypatch, capfd):
    """Runs a command in this process. What it loads with --plugin is forgotten afterwards."""
    fresh = Registry()
    fresh.discover()
    for name, value in vars(fresh).items():
        monkeypatch.setattr(registry(), name, value)
    # What is drafted depends on the day.
    drafting_then = functools.partial(drafting.draft_links, today=datetime.date(2026, 1, 1))
    monkeypatch.setattr(drafting, "draft_links", drafting_then)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def cli(bare):
    """The same, with the queue plugin."""
    return lambda *arguments: bare("--plugin", PLUGIN, *arguments)
