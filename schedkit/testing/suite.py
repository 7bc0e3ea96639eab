"""The tests that every plugin should pass."""

import warnings
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any
from unittest import SkipTest

from schedkit.core.plugin import Algorithm, Plugin
from schedkit.core.problem import Problem
from schedkit.core.registry import missing_capabilities, registry
from schedkit.testing import deltas, elsewhere, plans, round_trips, rules, runs
from schedkit.testing.bench import Bench, default_settings, require


class PluginSuite:
    """Inherit it in a class whose name starts with `Test`, and set `plugin`.

    The plugin need not be installed. Only `test_time_limit_is_kept` looks at the clock.
    """

    plugin: Plugin[Any, Any]
    iterations: int = 400
    """The moves in each search, and the deltas checked in each search state."""
    suffixes: Sequence[str] = (".json", ".yaml", ".toml", ".xlsx", "")
    """The formats in which instances must survive. "" is a folder of CSV files."""
    skipped_algorithms: Sequence[str] = ()
    """Algorithms to leave out, though they suit the plugin."""

    def instances(self) -> Sequence[Problem]:
        """Small instances that use every feature between them. By default, the plugin's example."""
        plugin = self.plugin
        if plugin.offers("example"):
            return [plugin.example()]
        require(plugin.offers("generate"), "give the plugin an `example`, or override `instances`")
        return [plugin.generate(Random(1), default_settings(plugin, "generate"))]

    def test_plans_are_well_formed(self) -> None:
        for bench in self._benches():
            plans.check_well_formed(bench)

    def test_checker_copes_with_damaged_plans(self) -> None:
        for bench in self._benches():
            plans.check_damaged(bench)

    def test_inputs_stay_untouched(self) -> None:
        for bench in self._benches():
            plans.check_untouched(bench)

    def test_deltas_match_the_checker(self) -> None:
        if not self.plugin.offers("search_states"):
            raise SkipTest("plain moves are priced by the checker itself")
        for bench in self._benches():
            deltas.check_deltas(bench)

    def test_every_rule_is_exercised(self) -> None:
        if names := rules.unexercised_rules(self._benches()):
            message = f"no plan of these instances broke, and so no test tried: {', '.join(names)}"
            warnings.warn(message, stacklevel=1)

    def test_files_round_trip(self) -> None:
        for bench in self._benches():
            round_trips.check_files(bench, self.suffixes)

    def test_same_seed_gives_same_plan(self) -> None:
        runs.check_generator_repeats(self.plugin)
        for bench, algorithm in self._pairings():
            runs.check_repeats(bench, algorithm)

    def test_same_seed_gives_same_plan_in_another_process(self) -> None:
        # The GA calls on the most methods, and one fresh interpreter is slow enough.
        pairings = sorted(self._pairings(), key=lambda pair: pair[1].name != "ga")
        for bench, algorithm in pairings[:1]:
            elsewhere.check_repeats_elsewhere(bench, algorithm)

    def test_bounds_stay_below_costs(self) -> None:
        if not any(map(self.plugin.offers, ("relaxations", "refute", "exact", "paper"))):
            raise SkipTest("the plugin proves nothing")
        for bench in self._benches():
            runs.check_proofs(bench, self._algorithms(bench))

    def test_time_limit_is_kept(self) -> None:
        for bench, algorithm in self._pairings():
            runs.check_time_limit(bench, algorithm)

    def _benches(self) -> list[Bench]:
        with registry().standing_in(self.plugin):  # So that `schedkit.read` knows the plugin.
            instances = self.instances()
        require(len(instances) > 0, "`instances` gives nothing to test")
        return [
            Bench(self.plugin, problem, problem.name or f"instance {number}", self.iterations)
            for number, problem in enumerate(instances, 1)
        ]

    def _algorithms(self, bench: Bench) -> list[Algorithm]:
        """The bundled ones that suit. Another package's faults are not this plugin's."""
        return [
            algorithm
            for algorithm in registry().algorithms.values()
            if type(algorithm).__module__.startswith("schedkit.")
            and algorithm.name not in self.skipped_algorithms
            and not missing_capabilities(algorithm, self.plugin)
            and not self.plugin.declines(bench.problem, algorithm.name)
        ]

    def _pairings(self) -> Iterator[tuple[Bench, Algorithm]]:
        """Each algorithm once, with the first instance that it suits."""
        seen = set()
        for bench in self._benches():
            for algorithm in self._algorithms(bench):
                if algorithm.name not in seen:
                    seen.add(algorithm.name)
                    yield bench, algorithm
