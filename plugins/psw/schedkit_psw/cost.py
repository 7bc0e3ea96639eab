"""The plain checker."""

from collections.abc import Iterator

from schedkit import Evaluation, Evaluator, Violation
from schedkit_psw.model import Design, PswProblem
from schedkit_psw.waves import Tank, tanks_of

TOLERANCE = 1e-6
# A level is a difference of two times, so it is no more exact than they are.
_ROUNDING = 1e-15


class PswEvaluator(Evaluator[PswProblem, Design]):
    def __init__(self, problem: PswProblem) -> None:
        super().__init__(problem)
        self._sizes: dict[str, list[float]] = {}
        for size in problem.sizes:
            self._sizes.setdefault(size.stage, []).append(size.batch)

    def evaluate(self, solution: Design) -> Evaluation:
        setup = holding = capital = 0.0
        violations = list(self._missing_stages(solution))
        for tank in tanks_of(self.problem, solution):
            stage, design = tank.stage, tank.design
            setup += stage.setup_cost * self.problem.demand_rate / design.batch
            holding += stage.holding_cost * tank.mean
            capital += stage.process_cost * design.batch**stage.cost_exponent
            capital += stage.tank_cost * design.tank**stage.cost_exponent
            violations += self._broken_rules(tank)
        return Evaluation({"setup": setup, "holding": holding, "capital": capital}, violations)

    def _missing_stages(self, solution: Design) -> Iterator[Violation]:
        designed = {row.stage for row in solution.stages}
        for name in (stage.stage for stage in self.problem.stages):
            if name not in designed:
                message = f"The plan has no row for stage {name}."
                yield Violation("missing_stage", name, self.problem.demand_batch, message)

    def _broken_rules(self, tank: Tank) -> Iterator[Violation]:
        name, stock, limit = tank.stage.stage, tank.stage.initial_stock, tank.stage.max_tank
        batch, size = tank.design.batch, tank.design.tank
        moments = abs(tank.fill.start) + abs(tank.draw.start)
        noise = _ROUNDING * (self.problem.demand_rate * moments + stock)
        if tank.low < -TOLERANCE * tank.draw.batch - noise:
            early = -tank.low / self.problem.demand_rate
            message = (
                f"The tank of {name} can run dry by {-tank.low:.7g}; "
                f"start {name} earlier by {early:.7g}."
            )
            yield Violation("dry", name, -tank.low, message)
        if exceeds(tank.high - noise, size):
            message = f"The tank of {name} holds {size:.7g}, but its level can be {tank.high:.7g}."
            yield Violation("overflow", name, tank.high - size, message)
        if exceeds(stock, size):
            message = f"The tank of {name} holds {size:.7g}, but starts with {stock:.7g}."
            yield Violation("initial_stock", name, stock - size, message)
        if limit is not None and exceeds(size, limit):
            message = f"The tank of {name} holds {size:.7g}, but at most {limit:.7g} can be built."
            yield Violation("max_tank", name, size - limit, message)
        if name in self._sizes and batch not in self._sizes[name]:
            nearest = min(self._sizes[name], key=lambda listed: abs(listed - batch))
            if abs(batch - nearest) > TOLERANCE * nearest:
                message = f"{name} cannot take {batch:.7g}; the nearest size is {nearest:.7g}."
                yield Violation("size", name, abs(batch - nearest), message)


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)
