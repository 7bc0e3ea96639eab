"""Why a plan falls short, and the smallest change to the orders that would let it pass."""

from collections.abc import Mapping, Sequence

from schedkit.core.charts import Cell, Table
from schedkit.timeline.stock.schedule import TOLERANCE, Level, Schedule

# A machine this busy has no room for another set-up and run.
_FULL = 0.9


def explain_shortage(schedule: Schedule, makers: Mapping[str, Sequence[str]]) -> list[Table]:
    """Tables for `Run.note`. `makers` lists the machines that can make each item."""
    short = [level for level in schedule.levels if level.short and level.due.late_cost is None]
    if not short:
        return []
    orders: list[list[Cell]] = [
        [
            level.due.item,
            _due_text(schedule, level),
            level.due.quantity,
            -level.stock,
            _load_text(schedule, makers.get(level.due.item, ()), level.due.time),
        ]
        for level in sorted(short, key=lambda level: level.due.time)
    ]
    changes: list[list[Cell]] = []
    for item in dict.fromkeys(level.due.item for level in short):
        changes += _changes(schedule, [level for level in short if level.due.item == item])
    return [
        Table(
            "Orders that fall short",
            ["item", "due", "ordered", "short", "machines until then"],
            orders,
        ),
        Table("Smallest change found that lets this plan pass", ["item", "change", "or"], changes),
    ]


def _due_text(schedule: Schedule, level: Level) -> str:
    return level.due.label or schedule.when(level.due.time)


def _load_text(schedule: Schedule, machines: Sequence[str], until: float) -> str:
    loads = []
    for machine in machines:
        available = until - schedule.hours_down(machine, 0.0, until)
        busy = sum(
            min(work.end, until) - work.setup_start
            for work in schedule.work
            if work.machine == machine and work.setup_start < until
        )
        if available <= TOLERANCE:
            loads.append(f"{machine} has no working hours")
        else:
            state = "is full" if busy >= _FULL * available else "is busy"
            loads.append(f"{machine} {state} ({busy:.4g} of {available:.4g} h)")
    return "; ".join(loads) or "no machine can make it"


def _changes(schedule: Schedule, short: Sequence[Level]) -> list[list[Cell]]:
    """A cut in one order carries over to the later ones, so only each new low needs a change."""
    rows: list[list[Cell]] = []
    cut = 0.0
    for level in short:
        missing = -level.stock - cut
        if missing > TOLERANCE * level.demanded:
            cut += missing
            when, amount = _due_text(schedule, level), _rounded_up(missing)
            change = f"cut the orders due by {when} by {amount}, or have that much more in stock"
            met = _time_met(schedule, level)
            later = "give it a late_cost"
            if met is not None:
                later = f"let {_rounded_up(-level.stock)} be late until {schedule.when(met)}"
            rows.append([level.due.item, change, later])
    return rows


def _rounded_up(amount: float) -> str:
    text = f"{amount:.6g}"
    return text if float(text) >= amount * (1 - 1e-9) else f"{amount * (1 + 5e-6):.6g}"


def _time_met(schedule: Schedule, level: Level) -> float | None:
    """When the plan has made all that was due at this level, if it ever does."""
    item = level.due.item
    wanted = level.demanded * (1 - 1e-9) - schedule.opening_stock[item]
    early, late = level.due.time, schedule.horizon
    if schedule.made(item, [late])[0] < wanted:
        return None
    for _ in range(40):
        middle = (early + late) / 2
        early, late = (
            (early, middle) if schedule.made(item, [middle])[0] >= wanted else (middle, late)
        )
    return late
