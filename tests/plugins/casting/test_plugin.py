from schedkit.testing import PluginSuite
from tests.plugins.casting.helpers import PLUGIN, foundry, odd_foundry, plan


class TestCasting(PluginSuite):
    plugin = PLUGIN

    def instances(self):
        return [PLUGIN.example(), odd_foundry(1, days=2)]


def test_the_gantt_chart_tells_the_four_states_apart():
    batches = plan(("F", "A", "off", 2, 9, 14), ("F", "B", "idle", 20, 24, 29))
    gantt = PLUGIN.charts(foundry(), batches)[0]
    assert gantt.blank == "off"
    assert sorted((bar.start, bar.end, bar.state, bar.label) for bar in gantt.bars) == [
        (2, 9, "setup", "A"),
        (9, 14, "work", "A"),
        (14, 20, "idle", "A"),
        (20, 24, "setup", "B"),
        (24, 29, "work", "B"),
    ]
