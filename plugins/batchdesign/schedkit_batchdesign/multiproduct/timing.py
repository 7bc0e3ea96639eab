"""When batches hold the stages, and how soon one can follow another."""

from schedkit_batchdesign.multiproduct.model import Multiproduct
from schedkit_batchdesign.shared import Window, holding_windows


class Timing:
    def __init__(self, problem: Multiproduct) -> None:
        self.stages = [row.stage for row in problem.stages]
        self.tasks = {(task.product, task.stage): task for task in problem.tasks}
        self._cleanups = {
            (row.stage, row.from_product, row.to_product): row.time for row in problem.cleanups
        }
        self.windows: dict[str, list[Window]] = {}
        usual = problem.transfer_time
        for row in problem.products:
            route = [self.tasks[row.product, stage] for stage in self.stages]
            emptying = [usual if t.transfer_time is None else t.transfer_time for t in route]
            self.windows[row.product] = holding_windows([t.time for t in route], emptying, usual)

    def cleanup(self, stage: str, before: str, after: str) -> float:
        return self._cleanups.get((stage, before, after), 0.0)

    def delay(self, before: str, after: str) -> float:
        """From one batch's start to the next's: it must find every stage empty and clean."""
        route = zip(self.stages, self.windows[before], self.windows[after], strict=True)
        return max(
            first.emptied + self.cleanup(stage, before, after) - second.fills
            for stage, first, second in route
        )

    def span(self, product: str) -> float:
        """How long one batch takes through the whole plant."""
        return self.windows[product][-1].emptied

    def cycle(self, product: str, units: dict[str, float]) -> float:
        """The time between batches in a long campaign, with so many units out of phase."""
        route = zip(self.stages, self.windows[product], strict=True)
        return max(window.held / max(units.get(stage, 1), 1) for stage, window in route)
