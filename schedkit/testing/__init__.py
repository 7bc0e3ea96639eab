"""Conformance checks for plugin authors, to be run by pytest.

class TestBakery(PluginSuite):
    plugin = BakeryPlugin()
"""

from schedkit.testing.suite import PluginSuite

__all__ = ["PluginSuite"]
