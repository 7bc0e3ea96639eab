"""Views of a plan, and the reasons why one falls short."""

from collections.abc import Iterator

from schedkit.charts import Chart, Table
from schedkit.timeline import Schedule, explain_shortage, schedule_charts
from schedkit_lssp.cost import checker_of
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import plant_of

_REMEDIES = {
    "safety_stock": "lower its safety_stock, or give it a safety_rate so that a lack has a price",
    "closing_stock": "lower its closing_stock, or lengthen the horizon",
    "max_stock": "raise its max_stock, or allow smaller runs (min_run, lot_size)",
}


def charts(problem: Lssp, plan: LsspPlan) -> list[Chart]:
    drawn = schedule_charts(checker_of(problem).schedule(plan))
    # That table prices each order at its due time, which says little where hours count.
    by_the_hour = problem.review_hours is not None
    return [chart for chart in drawn if not (by_the_hour and chart.title == "Late orders")]


def shortage_tables(problem: Lssp, plan: LsspPlan) -> list[Table]:
    schedule, plant = checker_of(problem).schedule(plan), plant_of(problem)
    makers: dict[str, list[str]] = {}
    for recipe in problem.recipes:
        makers.setdefault(recipe.product, []).append(recipe.machine)
    shortest = {
        (line.name, plant.products[product]): line.shortest_run(product)
        for line in plant.lines
        for product in line.recipes
    }
    late_column = "late_rate" if problem.review_hours is None else "late_rate and an unmet_cost"
    tables = explain_shortage(schedule, makers, shortest, late_column)
    if rows := list(dict.fromkeys(_remedies(schedule, makers))):
        tables.append(Table("What else could help", ["where", "change"], rows))
    return tables


def _remedies(schedule: Schedule, makers: dict[str, list[str]]) -> Iterator[tuple[str, str]]:
    for level in schedule.levels:
        for machine in makers.get(level.due.item, ()) if level.short else ():
            if level.due.late_cost is None and schedule.hours_down(machine, 0.0, level.due.time):
                yield (
                    machine,
                    (
                        "if work may wait through its downtime and go on with no new set-up, "
                        "as in a break, set pause to true there"
                    ),
                )
    for broken in schedule.violations():
        if broken.rule in _REMEDIES:
            yield broken.place.rpartition(", ")[0], _REMEDIES[broken.rule]
