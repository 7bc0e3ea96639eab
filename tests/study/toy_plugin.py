"""A problem that takes no time, and algorithms that misbehave. The tests load a copy by path."""

import os
import re
import signal
import time
from pathlib import Path

from toy_rules import distance

import schedkit


class Guess(schedkit.Problem):
    kind = "guess"
    target: int


class Answer(schedkit.Solution):
    value: int


class Judge(schedkit.Evaluator):
    def evaluate(self, solution):
        broken = [schedkit.Violation("sign", "value", 1, "Too low.")] * (solution.value < 0)
        return schedkit.Evaluation({"miss": distance(solution.value, self.problem.target)}, broken)


class Guessing(schedkit.Plugin):
    problem, solution, evaluator = Guess, Answer, Judge

    def construct(self, problem, rng):
        return Answer(value=-1)

    def move(self, problem, solution, rng):
        return schedkit.Move("step", Answer(value=solution.value + rng.randint(-9, 20)))


class Orders(schedkit.Settings):
    value: int = 0
    fault: str = ""
    gate: str = ""


class Say(schedkit.Algorithm):
    """Answers `value`. With a `gate`, target 99 makes the file GATE.PID and waits for GATE."""

    name, settings = "say", Orders

    def search(self, run, settings):
        if settings.gate and run.problem.target == 99:
            Path(f"{settings.gate}.{os.getpid()}").touch()
            while not Path(settings.gate).exists():
                time.sleep(0.01)
        if settings.fault:
            FAULTS[settings.fault]()
        run.offer(Answer(value=settings.value))


FAULTS = {
    "raise": lambda: 1 / 0,
    "exit": lambda: os._exit(3),
    "segfault": lambda: os.kill(os.getpid(), signal.SIGSEGV),
    "hang": lambda: re.match("(a+)+b", "a" * 99),  # and never lets go of the GIL
    "print": lambda: os.write(1, b'{"error": "noise"}\n'),
}


@schedkit.hookimpl
def schedkit_problems():
    return [Guessing()]


@schedkit.hookimpl
def schedkit_algorithms():
    return [Say()]
