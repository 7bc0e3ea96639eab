import warnings

import pytest

import schedkit
from schedkit.core.registry import registry
from tests.files.helpers import BakeryPlugin, Recipe


@pytest.fixture(autouse=True)
def toy_plugin(monkeypatch):
    """Registers the bakery for one test, in which no warning may go unexpected."""
    monkeypatch.setitem(registry().problems, "bakery", BakeryPlugin())
    monkeypatch.setitem(registry().formats, ".recipe", Recipe())
    with warnings.catch_warnings():
        warnings.simplefilter("error", schedkit.InputWarning)
        yield
