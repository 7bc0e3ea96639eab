"""Checks for what the headers of a table leave open, though each is understood."""

from collections.abc import Sequence

from schedkit.files.drafting.headings import Fit, meanings, split_unit
from schedkit.files.drafting.lines import Line, few, setting
from schedkit.files.drafting.match import Match
from schedkit.files.drafting.stated_units import unit_columns
from schedkit.files.drafting.survey import Profile


def add_cautions(match: Match) -> None:
    _run_time(match)
    _other_times(match)
    _quantities(match)
    _calendar(match)


def left_out(match: Match, unused: Sequence[Profile]) -> list[Line]:
    """One check for the columns that no line takes, unless they are plainly harmless."""
    offered = [pick.column for pick in match.offers.values()]
    told = " ".join(check for pick in match.picks.values() for check in pick.checks)
    untold = (c for c in unused if c not in offered and few([c.label]) not in told)
    telling = [column for column in untold if may_matter(column, match)]
    check = f"not used, but may change the plan: {few(column.label for column in telling)}"
    return [Line("", check)] if telling else []


def may_matter(column: Profile, match: Match) -> bool:
    if column.is_harmless() or column.names <= {"0"}:
        return False
    if column.kind != "text":
        if match.matrix:  # Its `ignore` has the check.
            return False
        is_label = any(column.means(m) for m in ("site", "store", "version", "order", "product"))
        is_netted = _is_net(match) and any(map(column.means, ("quantity", "done_quantity")))
        return not is_label and not is_netted
    if column.means("kind") or (match.matrix and not column.means("site")):
        return len(column.names) > 1
    # Figures and dates that are written in an unknown way look like text.
    known = [name for name, shape in match.shapes.items() if shape.kind == "number"]
    known = [name for name in known if name not in match.picks]
    known += ["machine", "status", "priority", "tool", "allowed", "barred"]
    # A calendar that names no machine holds for all, so any text may be the machine.
    is_for_all = "start" in match.picks and "machine" not in match.picks
    is_known = any(column.means(m, Fit.PART) for m in known) and not column.means("site")
    return is_known or (is_for_all and not meanings(column.header))


def _is_net(match: Match) -> bool:
    return "quantity" in match.picks and match.picks["quantity"].meaning == "open_quantity"


def _run_time(match: Match) -> None:
    picks = match.picks
    hours, rate = picks.get("hours"), picks.get("rate")
    if hours and hours.meaning == "run_time":
        if rate:
            hours.checks.append("it is added to the time that the rate gives")
            if not split_unit(rate.column.header)[1]:
                rate.checks.append("beside a run time, it may be a price for each hour")
        elif unit_columns(match, "hours", ""):
            # ERPs that keep a unit beside a run time state it for a base quantity.
            rate = picks["rate"] = picks.pop("hours")
            rate.meaning = "piece_time"
            rate.checks.append("taken as the time for each piece; for a whole order: columns.hours")
        else:
            hours.checks.append(
                "taken as the time for a whole order; for each piece: columns.rate, "
                'with a unit such as units.rate = "min/unit"'
            )
    elif rate and rate.meaning == "piece_time" and not rate.is_sure:
        rate.checks.append("taken as the time for each piece")


def _other_times(match: Match) -> None:
    picks = match.picks
    for name, pick in picks.items():
        is_length = match.shapes[name].column.unit == "h" and not match.shapes[name].column.moment
        if is_length and pick.column.kind == "clock":
            pick.checks.append("read as hours and minutes, not as minutes and seconds")
    for base in (c for c in match.free() if c.means("base_quantity", Fit.PART)):
        for pick in (picks[name] for name in ("rate", "hours", "quantity") if name in picks):
            if base.numbers() != [1]:
                pick.checks.append(f"it may be for the pieces in {few([base.label])}")


def _quantities(match: Match) -> None:
    if (quantity := match.picks.get("quantity")) is None:
        return
    if "material" in match.picks:
        quantity.checks.append("taken as what one unit of the product needs")
    done = [c.label for c in match.free() if c.means("done_quantity") and any(c.numbers())]
    if done and not _is_net(match):
        quantity.checks.append(f"{few(done)} is not taken off; a query can do that")


def _calendar(match: Match) -> None:
    if (start := match.picks.get("start")) is None:
        return
    if "days" in match.shapes and "days" not in match.picks:
        start.checks.append("no header gives the days, so it holds on every day")
    if "repeat" in match.shapes and start.column.kind == "clock" and "repeat" not in match.picks:
        match.lines.append(setting("values.repeat", "daily", "the times have no dates"))
    if "pause" in match.shapes and "end" in match.picks and "pause" not in match.picks:
        is_break = start.column.kind == "clock"
        check = "work waits through a pause, but must not meet a stop"
        match.lines.append(setting("values.pause", is_break, check))
