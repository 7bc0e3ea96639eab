"""The kit's second example, against every way to batch a few jobs."""

import functools
import itertools
import math
from random import Random

import pytest

import schedkit
from examples.ovens import OvensPlugin, Size
from schedkit.core.registry import registry
from schedkit.testing import PluginSuite
from tests.testing.helpers import REPOSITORY


class TestOvens(PluginSuite):
    plugin = OvensPlugin()


def optimum(problem):
    """Each oven tries every batch next, and then the ovens share out the jobs in every way."""

    def subsets(jobs):
        picks = (itertools.combinations(jobs, size) for size in range(len(jobs) + 1))
        return [(pick, tuple(j for j in jobs if j not in pick)) for pick in itertools.chain(*picks)]

    @functools.cache
    def baked(oven, numbers, free):
        options = [] if numbers else [0]
        for batch, rest in subsets(numbers)[1:]:
            jobs, own = [problem.jobs[number] for number in batch], problem.ovens[oven]
            allowed = all(own.oven in job.ovens or not job.ovens for job in jobs)
            if allowed and sum(job.size for job in jobs) <= own.capacity:
                hours = max(job.hours for job in jobs)
                end = max(free, *(job.release for job in jobs)) + hours
                late = sum(job.late_cost * max(0, end - job.due) for job in jobs)
                options.append(own.run_cost * hours + late + baked(oven, rest, end))
        return min(options, default=math.inf)

    every = subsets(tuple(range(len(problem.jobs))))
    return min(baked(0, first, 0) + baked(1, second, 0) for first, second in every)


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "tabu", "ga", "alns"])
def test_every_search_reaches_the_optimum(algorithm):
    plugin = OvensPlugin()
    with registry().standing_in(plugin):
        for seed in range(3):
            problem = plugin.generate(Random(seed), Size(jobs=7))
            result = schedkit.solve(problem, algorithm, iterations=100_000, workers=1)
            assert (result.feasible, result.warnings) == (True, ())
            assert result.cost == pytest.approx(optimum(problem))


def test_it_fits_a_few_pages():
    assert len((REPOSITORY / "examples" / "ovens.py").read_text().splitlines()) <= 150
