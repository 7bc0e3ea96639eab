"""Period p lasts from time p − 1 to time p."""

from collections import Counter
from itertools import accumulate, groupby

from schedkit.charts import Bar, Gantt, Lines, Series
from schedkit_pigment.model import Pigment, Plan


def machine(problem: Pigment, plan: Plan) -> Gantt:
    units = [unit for unit in plan.in_order() if 1 <= unit.period <= problem.periods]
    bars = []
    # Units of one item in consecutive periods are one bar.
    for (item, _), group in groupby(
        enumerate(units), lambda at: (at[1].item, at[1].period - at[0])
    ):
        periods = [unit.period for _, unit in group]
        bars.append(Bar("machine", periods[0] - 1, periods[-1], f"item {item}"))
    return Gantt("Production", ["machine"], bars, problem.periods, unit="periods", blank="idle")


def stock(problem: Pigment, plan: Plan) -> Lines:
    periods = range(problem.periods + 1)
    change = Counter(max(unit.period, 0) for unit in plan.production)
    change.subtract(order.period for order in problem.orders)
    level = list(accumulate(change[period] for period in periods))
    return Lines("Stock", "period", "units", [Series("all items", list(periods), level, "steps")])
