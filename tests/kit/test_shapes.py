"""Shapes that the examples lack: a whole plan's price, optional items, amounts and lookups."""

import itertools
import math
from typing import Annotated, Literal

import pytest
from pydantic import Field

import schedkit
from schedkit import Column, Evaluation, Violation
from schedkit.core.registry import registry
from schedkit.kit import LanePlugin
from schedkit.testing import PluginSuite

TaskName = Annotated[str, Column(refers_to="tasks")]


class Task(schedkit.Row):
    key = ("task",)
    task: str
    hours: float
    reward: int = 0


class Worker(schedkit.Row):
    key = ("worker",)
    worker: str


class Walk(schedkit.Row):
    key = ("before", "after")
    before: TaskName
    after: TaskName
    hours: float = 1


class Day(schedkit.Problem):
    kind = "day"
    budget: float
    tasks: tuple[Task, ...]
    workers: tuple[Worker, ...]
    walks: tuple[Walk, ...] = ()


class Turn(schedkit.Row):
    key = ("task",)
    task: TaskName
    worker: Annotated[str, Column(refers_to="workers")]
    pace: Literal["slow", "fast"]
    help: Annotated[int, Field(ge=0, le=2)]


class Rota(schedkit.Solution):
    turns: tuple[Turn, ...]


DAY = Day(
    budget=3,
    tasks=[
        Task(task=n, hours=h, reward=r)
        for n, h, r in zip("abcd", (6, 9, 4, 30), (20, 9, 7, 5), strict=True)
    ],
    workers=[Worker(worker="one"), Worker(worker="two")],
    walks=[Walk(before="a", after="c", hours=0), Walk(before="c", after="a", hours=5)],
)


class Checker(schedkit.Evaluator):
    """The longer day, the rewards that are missed, and 1 for each hurry. Help is rationed."""

    def evaluate(self, solution):
        left = {task.task: task for task in self.problem.tasks}
        walks = {(walk.before, walk.after): walk.hours for walk in self.problem.walks}
        days = []
        for worker in self.problem.workers:
            own = [turn for turn in solution.turns if turn.worker == worker.worker]
            hours = [left.pop(t.task).hours / (1 + (t.pace == "fast") + t.help) for t in own]
            ways = [walks.get((a.task, b.task), 1) for a, b in itertools.pairwise(own)]
            days.append(sum(hours + ways))
        over = sum(turn.help for turn in solution.turns) - self.problem.budget
        hurry = sum(turn.pace == "fast" for turn in solution.turns)
        costs = {"day": max(days), "missed": sum(t.reward for t in left.values()), "hurry": hurry}
        return Evaluation(costs, [Violation("help", "", over, "too much")] * (over > 0))


def duration(data, plan, task):
    return data.tasks.hours[task] / (1 + plan.pace[task] + plan.help[task])


class DayPlugin(LanePlugin):
    problem, solution, evaluator = Day, Rota, Checker
    items, lanes, optional = "tasks", "workers", True
    choices, amounts, rules = ("pace",), ("help",), ("help",)

    def arrays(self, problem):
        return {"rewards": sum(task.reward for task in problem.tasks)}

    def price_plan(data, order, count, plan):  # noqa: N805
        longest, cost, used = 0.0, data.rewards, 0.0
        for lane in range(len(count)):
            now = 0.0
            for place in range(count[lane]):
                task = order[lane, place]
                now += duration(data, plan, task)
                now += data.walks.hours[order[lane, place - 1], task] if place else 0.0
                cost, used = (
                    cost + plan.pace[task] - data.tasks.reward[task],
                    used + plan.help[task],
                )
            longest = max(longest, now)
        return cost + longest, max(0, used - data.budget)

    def example(self):
        return DAY


class TestDay(PluginSuite):
    plugin = DayPlugin()


def solve(algorithm="anneal", plugin=None, **options):
    with registry().standing_in(plugin or DayPlugin()):
        return schedkit.solve(DAY, algorithm, iterations=50_000, workers=1, **options)


def test_the_search_finds_what_brute_force_does():
    ways = [None, *itertools.product(("one", "two"), ("slow", "fast"), range(3))]
    least = math.inf
    # Only a before c saves a walk, so this one order holds a best plan.
    for picks in itertools.product(ways, repeat=4):
        if sum(pick[2] for pick in picks if pick) <= DAY.budget:
            turns = [
                Turn(task=task, worker=pick[0], pace=pick[1], help=pick[2])
                for task, pick in zip("acbd", picks, strict=True)
                if pick
            ]
            least = min(least, Checker(DAY).evaluate(Rota(turns=turns)).cost)
    for algorithm in ("anneal", "alns"):
        assert solve(algorithm).cost == pytest.approx(least)


def test_settings_choose_the_moves():
    assert solve(settings={"moves.only": "swap, choice"}).moves.keys() == {"swap", "choice"}
    result = solve(settings={"moves": {"without": ["tails"], "swap": 0}})
    assert {"swap", "tails"}.isdisjoint(result.moves)
    assert result.settings["moves.swap"] == 0
    assert "swap" in solve().moves


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"moves.only": "swop"}, "did you mean 'swap'"), ({"moves.space": 1}, "at most 0")],
)
def test_a_wrong_setting_of_the_moves_is_refused(settings, cause):
    with pytest.raises(schedkit.InputError, match=cause):
        solve("auto", settings=settings)


@pytest.mark.parametrize(
    ("answer", "cause"), [(1.0, "the excess of 'help'"), ((1.0, -2.0), "excess of -2")]
)
def test_a_wrong_answer_of_the_price_is_explained(answer, cause):
    class Careless(DayPlugin):
        price_plan = staticmethod(lambda *_: answer)

    with pytest.raises((TypeError, ValueError), match=cause):
        solve("construct", Careless())


def test_a_name_in_a_list_is_checked():
    from examples.ovens import Ovens

    job = {"job": "a", "size": 1, "hours": 1, "due": 1, "ovens": ["Big", "Smal"]}
    with pytest.raises(schedkit.InputError, match="'Smal' is not in table ovens"):
        Ovens(ovens=[{"oven": name, "capacity": 1} for name in ("Big", "Small")], jobs=[job])
