"""Continuing from an earlier plan: what still applies, what is frozen, what changed."""

import math
from collections import Counter
from typing import Any

from schedkit.core.board import Board
from schedkit.core.charts import Cell, Table
from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import is_under_way, past_rows
from schedkit.core.plugin import Plugin
from schedkit.core.problem import Frozen, Problem, Solution, plan_faults, with_frozen
from schedkit.core.run import Run
from schedkit.core.schema import tables_of

_MOST_WARNINGS = 10


def prepared(
    plugin: Plugin[Any, Any],
    problem: Problem,
    start: Solution | None,
    until: float | None,
    board: Board,
) -> tuple[Problem, Solution | None]:
    """The instance with its frozen work, and the start without rows that no longer apply."""
    if start is None:
        if until is not None:
            raise InputError("freezing needs a plan to start from: give --start as well")
        return problem, None
    if not isinstance(start, plugin.solution):
        raise InputError(f"the start is no plan for a {plugin.name} instance")
    over = past_rows(start)
    if len(over) > 1:
        board.warn(f"Dropped from the start: {len(over)} rows that are over before hour 0")
    dropped = [*(over if len(over) == 1 else ()), *plan_faults(problem, start)]
    for fault in dropped[:_MOST_WARNINGS]:
        board.warn(f"Dropped from the start: {fault}")
    if len(dropped) > _MOST_WARNINGS:
        board.warn(f"Dropped from the start: {len(dropped) - _MOST_WARNINGS} more like these")
    usable = _without(start, [*over, *dropped])
    if until is None:
        if plugin.offers("cut_past") and is_under_way(usable):
            board.warn(
                "The start has work under way at hour 0, which is planned anew. "
                "To carry it on, add --freeze-until 0, or a later time."
            )
        return problem, usable
    if not plugin.offers("frozen_part"):
        raise InputError(f"the {plugin.name} plugin cannot freeze part of a plan")
    if not 0 <= until < math.inf:
        raise InputError(f"the time to freeze until must be 0 or later, not {until:g}")
    part = plugin.frozen_part(_without(start, over), until)
    if stale := plan_faults(problem, part):
        raise InputError("the frozen work names what the instance no longer has", *stale)
    if plugin.offers("cut_past") and (cut := plugin.cut_past(problem, part, until)) != part:
        board.warn(
            "Frozen work that began before hour 0, or that meets a stop, "
            "was cut to what can still be done."
        )
        usable, part = _replaced(usable, part, cut), cut
    return with_frozen(problem, Frozen(part, until)), usable


def changes(run: Run[Any, Any], earlier: Solution) -> Table:
    plan = run.best
    before, after = run.evaluate(earlier), run.evaluate(plan)
    rows: list[list[Cell]] = [
        ["cost", before.cost, after.cost, None],
        ["broken rules", len(before.violations), len(after.violations), None],
    ]
    for table in tables_of(type(earlier)):
        old, new = Counter(getattr(earlier, table)), Counter(getattr(plan, table))
        kept, gone, added = (old & new).total(), (old - new).total(), (new - old).total()
        summary = f"{kept} kept, {gone} changed or removed, {added} changed or new"
        rows.append([table, old.total(), new.total(), summary])
    return Table("Changes from the start", ["", "before", "after", "rows"], rows)


def _without(start: Solution, faults: list[Fault]) -> Solution:
    stale = {(fault.table, fault.row) for fault in faults}
    kept = {
        table: tuple(
            row
            for number, row in enumerate(getattr(start, table), 1)
            if (table, number) not in stale
        )
        for table in tables_of(type(start))
    }
    return start.model_copy(update=kept)


def _replaced(plan: Solution, old: Solution, new: Solution) -> Solution:
    tables = {}
    for table in tables_of(type(plan)):
        gone = set(getattr(old, table))
        rest = [row for row in getattr(plan, table) if row not in gone]
        tables[table] = (*getattr(new, table), *rest)
    return plan.model_copy(update=tables)
