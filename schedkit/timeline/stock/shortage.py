"""Why a plan falls short, and the smallest change to the orders that would let it pass."""

from collections.abc import Mapping, Sequence

from schedkit.core.charts import Cell, Table
from schedkit.timeline.calendars.downtime import between
from schedkit.timeline.stock.schedule import TOLERANCE, Due, Level, Schedule

# A machine this busy has no room for another set-up and run.
_FULL = 0.9


def explain_shortage(
    schedule: Schedule,
    makers: Mapping[str, Sequence[str]],
    shortest: Mapping[tuple[str, str], float] | None = None,
    late_column: str = "late_cost",
) -> list[Table]:
    """Tables for `Run.note`. `makers` lists the machines that can make each item.

    `shortest` is a set-up and the shortest run together, by machine and item. `late_column` is
    what would let an order be late.
    """
    short = [level for level in schedule.levels if level.short and level.due.late_cost is None]
    if not short:
        return []
    orders: list[list[Cell]] = [
        [
            level.due.item,
            schedule.due_text(level.due),
            level.due.quantity,
            -level.stock,
            _load_text(schedule, makers.get(level.due.item, ()), level.due, shortest or {}),
        ]
        for level in sorted(short, key=lambda level: level.due.time)
    ]
    changes: list[list[Cell]] = []
    for item in dict.fromkeys(level.due.item for level in short):
        own = [level for level in short if level.due.item == item]
        changes += _changes(schedule, own, late_column)
    return [
        Table(
            "Orders that fall short",
            ["item", "due", "ordered", "short", "machines until then"],
            orders,
        ),
        Table("Smallest change found that lets this plan pass", ["item", "change", "or"], changes),
    ]


def _load_text(
    schedule: Schedule,
    machines: Sequence[str],
    due: Due,
    shortest: Mapping[tuple[str, str], float],
) -> str:
    loads, until = [], due.time
    for machine in machines:
        calendar, needed = schedule.calendar(machine), shortest.get((machine, due.item), 0.0)
        available = calendar.hours(0.0, until) - schedule.hours_down(machine, 0.0, until)
        busy = sum(
            calendar.hours(work.setup_start, min(work.end, until))
            for work in schedule.work
            if work.machine == machine and work.setup_start < until
        )
        windows = between(schedule.downtime[machine], schedule.horizon)
        longest = max((calendar.hours(*one) for one in windows if one[0] < until), default=0.0)
        if available <= TOLERANCE:
            loads.append(f"{machine} has no working hours")
        elif longest < needed - TOLERANCE:
            loads.append(
                f"{machine} has no window between downtimes that holds a set-up and min_run "
                f"({needed:.4g} h; the longest is {longest:.4g} h)"
            )
        else:
            state = "is full" if busy >= _FULL * available else "is busy" if busy else "is idle"
            loads.append(f"{machine} {state} ({busy:.4g} of {available:.4g} h)")
    return "; ".join(loads) or "no machine can make it"


def _changes(schedule: Schedule, short: Sequence[Level], late_column: str) -> list[list[Cell]]:
    """A cut in one order carries over to the later ones, so only each new low needs a change."""
    rows: list[list[Cell]] = []
    cut = 0.0
    for level in short:
        missing = -level.stock - cut
        if missing > TOLERANCE * level.demanded:
            cut += missing
            when, amount = schedule.due_text(level.due), _rounded_up(missing)
            change = f"cut the orders due by {when} by {amount}, or have that much more in stock"
            met = _time_met(schedule, level)
            later = f"give it a {late_column}"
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
