"""Where a batch can go on a furnace, in plain Python."""

from collections.abc import Iterable, Iterator, Sequence

from schedkit_casting.model import CastingPlan
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Plant


def left_by(line: Line, before: Cast | None) -> tuple[int, int, int]:
    """The hour, state and heel in which `before`, or else the start, leaves the furnace."""
    return (before.end, ON, before.alloy) if before else (line.free_since, line.state, line.heel)


def earliest(
    line: Line, before: Cast | None, alloy: int, after: int, opens: int, horizon: int
) -> Cast | None:
    """The first batch that can follow `before` from that state, set up from `opens` or later."""
    free, state, heel = left_by(line, before)
    make = line.makes[alloy]
    setup = make.setup(after, heel == alloy).hours
    begin, length = max(opens, line.ready, free + (after != state)), setup + make.hours
    if after == OFF:
        begin = line.first_room(begin, length)
    elif state == OFF or (after == ON and begin > free) or not line.is_up(free, begin + length):
        return None
    if begin + length > horizon:
        return None
    return Cast(alloy, after, begin, begin + setup, begin + length)


def options(
    line: Line, before: Cast | None, alloy: int, start: int, horizon: int
) -> Iterator[Cast]:
    """For each state it could follow, the first batch that starts casting at `start` or later."""
    same = left_by(line, before)[2] == alloy
    for after in (ON, IDLE, OFF):
        opens = start - line.makes[alloy].setup(after, same).hours
        if cast := earliest(line, before, alloy, after, opens, horizon):
            yield cast


def furnace_cost(line: Line, before: Cast | None, cast: Cast) -> float:
    """The batch's production and set-up, and any idling ahead of it."""
    free, _, heel = left_by(line, before)
    make = line.makes[cast.alloy]
    idling = line.idle_cost * (cast.setup_start - free) if cast.after == IDLE else 0.0
    return make.cost + make.setup(cast.after, heel == cast.alloy).cost + idling


def soonest(line: Line, before: Cast | None, alloy: int, start: int, horizon: int) -> Cast | None:
    """The first of the `options`, and the cheapest of those."""
    return min(
        options(line, before, alloy, start, horizon),
        key=lambda cast: (cast.start, furnace_cost(line, before, cast)),
        default=None,
    )


def mended(line: Line, casts: Iterable[Cast], horizon: int) -> list[Cast]:
    """The same batches within the furnace's rules: as they are, else moved, else dropped."""
    valid: list[Cast] = []
    for cast in casts:
        if cast.alloy not in line.makes or cast.end <= line.ready or cast.start >= horizon:
            continue
        before = valid[-1] if valid else None
        placed = earliest(line, before, cast.alloy, cast.after, cast.setup_start, horizon)
        if placed != cast:
            placed = soonest(line, before, cast.alloy, cast.start, horizon)
            if placed is None or placed.start > cast.start:
                # A gap too short to idle in is closed rather than widened.
                glued = earliest(line, before, cast.alloy, ON, 0, horizon)
                placed = glued or placed
        if placed:
            valid.append(placed)
    return valid


def line_cost(line: Line, casts: Sequence[Cast]) -> float:
    """The production, set-up and idle cost of all a furnace's new batches."""
    return sum(furnace_cost(line, *pair) for pair in zip([None, *casts], casts, strict=False))


def valid_casts(plant: Plant, plan: CastingPlan) -> list[list[Cast]]:
    """Each furnace's new batches from any plan, `mended`."""
    pairs = zip(plant.lines, plant.casts(plan), strict=True)
    return [mended(line, own, plant.horizon) for line, own in pairs]
