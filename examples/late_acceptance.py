"""Late-acceptance hill climbing (Burke and Bykov), for every problem that has moves.

schedkit solve FILE --plugin examples/late_acceptance.py -a late --set memory=20
"""

from collections import deque
from typing import Annotated, Any

from pydantic import PositiveInt

import schedkit


class LateSettings(schedkit.Settings):
    memory: Annotated[PositiveInt, schedkit.Column("Steps to look back in the first round.")] = 10


class LateAcceptance(schedkit.Algorithm):
    """Takes a move that is no worse than the plan now, or than the plan some steps ago."""

    name = "late"
    needs = ("move",)
    settings = LateSettings

    def search(self, run: schedkit.Run[Any, Any], settings: LateSettings) -> None:
        search, memory = schedkit.Search(run), settings.memory
        size, hot = search.state.size, search.state.temperatures[0]
        # A step is one plain move, or a batch of compiled ones, which share the slack.
        stride = max(1, search.state.moves_per_call // 16)
        while not run.done:
            search.load(run.best)
            past, idle = deque([search.value + size * hot / 3] * memory), 0
            while idle < 10 * size and not run.done:
                level, before = past.popleft(), search.value
                search.walk([max(0.0, level - before) / stride**0.5] * stride)
                past.append(min(level, search.value))
                idle = 0 if search.value < max(level, before) else idle + 1
            search.finish()
            memory *= 2  # The next round is slower and more thorough.


@schedkit.hookimpl
def schedkit_algorithms() -> list[schedkit.Algorithm]:
    return [LateAcceptance()]
