"""Volumes for the trial plan: the dual simplex method, on the tangent of the price."""

from schedkit.compiled import inner
from schedkit_batchdesign.multipurpose.moves.layout import State
from schedkit_batchdesign.multipurpose.plant import HAIR

_CONVEX_ROUNDS = 8
# The tangent of a concave price is vertical at zero.
_LEAST_TANGENT = 0.01


@inner
def room(state: State, pool: int, units: int) -> float:
    total = 0.0
    for unit in range(state.data.slots[pool]):
        if units >> unit & 1:
            total += state.trial.volume[pool, unit]
    return total


@inner
def misfit(state: State, job: int, units: int) -> float:
    """By what share the job would overfill or underfill these units."""
    spare = room(state, state.data.pool[job], units) / state.data.need[job]
    miss: float = max(1 - spare, state.data.min_fill * spare - 1)
    return miss if miss > 10 * HAIR else 0.0


@inner
def resize(state: State, pool: int) -> None:
    """Cheap volumes near the trial's own. If none suit all jobs, some units stay underfilled."""
    data, volume, scratch = state.data, state.trial.volume, state.scratch
    least = _LEAST_TANGENT * data.need[data.first_job[pool + 1] - 1]
    for rounds in range(_CONVEX_ROUNDS if data.exponent[pool] > 1 else 1):
        for unit in range(data.slots[pool]):
            scratch.slopes[unit] = max(volume[pool, unit], least) ** (data.exponent[pool] - 1)
        if not _solve(state, pool):
            break
        for unit in range(data.slots[pool]):
            volume[pool, unit] = (rounds * volume[pool, unit] + scratch.point[unit]) / (rounds + 1)
    measure(state, pool)


@inner
def measure(state: State, pool: int) -> None:
    """Make the pool's units hold their jobs, drop the idle ones, and note size and faults."""
    data, trial = state.data, state.trial
    first, end = data.first_job[pool], data.first_job[pool + 1]
    used = 0
    for job in range(first, end):
        _make_room(state, job)
        used |= trial.uses[job]
    trial.size[pool] = trial.misfit[pool] = trial.clashes[pool] = 0
    for unit in range(data.slots[pool]):
        if used >> unit & 1 and trial.volume[pool, unit] > HAIR * data.need[end - 1]:
            trial.size[pool] += trial.volume[pool, unit] ** data.exponent[pool]
        else:
            trial.volume[pool, unit] = 0.0
            used &= ~(1 << unit)
    for job in range(first, end):
        trial.uses[job] &= used
        trial.misfit[pool] += misfit(state, job, trial.uses[job])
        for other in range(first, job):
            if data.clash[job, other] and trial.uses[job] & trial.uses[other]:
                trial.clashes[pool] += 1


@inner
def _make_room(state: State, job: int) -> None:
    pool, units = state.data.pool[job], state.trial.uses[job]
    short = state.data.need[job] - room(state, pool, units)
    if short > 10 * HAIR * state.data.need[job]:
        unit = 0
        while not units >> unit & 1:
            unit += 1
        state.trial.volume[pool, unit] += short


@inner
def _solve(state: State, pool: int) -> bool:
    """From no volumes at all, mend the worst broken limit along the cheapest edge, repeatedly."""
    data, scratch = state.data, state.scratch
    slots, first, end = data.slots[pool], data.first_job[pool], data.first_job[pool + 1]
    for unit in range(slots):
        scratch.point[unit] = 0.0
        for edge in range(slots):
            scratch.edges[edge, unit] = edge == unit
    for _ in range(4 * (slots + end - first)):
        short, units = _worst_limit(state, pool)
        if units == 0:
            return True
        if not _pivot(state, slots, units, short):
            break
    return False


@inner
def _worst_limit(state: State, pool: int) -> tuple[float, int]:
    """The units whose joint volume is furthest out, and what it lacks: negative if too much."""
    data, point = state.data, state.scratch.point
    end = data.first_job[pool + 1]
    short, worst = HAIR * data.need[end - 1], 0
    for unit in range(data.slots[pool]):
        if -point[unit] > short:
            short, worst = -point[unit], 1 << unit
    for job in range(data.first_job[pool], end):
        units, total, need = state.trial.uses[job], 0.0, data.need[job]
        for unit in range(data.slots[pool]):
            total += point[unit] * (units >> unit & 1)
        if need - total > max(abs(short), HAIR * need):
            short, worst = need - total, units
        elif data.min_fill * (total - max(abs(short), HAIR * need)) > need:
            short, worst = need / data.min_fill - total, units
    return short, worst


@inner
def _pivot(state: State, slots: int, units: int, short: float) -> bool:
    scratch = state.scratch
    edges, slopes, rises = scratch.edges, scratch.slopes, scratch.rises
    best = -1
    for edge in range(slots):
        rise = 0.0
        for unit in range(slots):
            rise += edges[edge, unit] * (units >> unit & 1)
        rises[edge] = rise = rise if short > 0 else -rise
        if rise > HAIR and (best < 0 or slopes[edge] * rises[best] < slopes[best] * rise):
            best = edge
    if best < 0:
        return False
    slopes[best] /= rises[best]
    for unit in range(slots):
        edges[best, unit] /= rises[best]
        scratch.point[unit] += abs(short) * edges[best, unit]
    for edge in range(slots):
        if edge != best and rises[edge] != 0:
            slopes[edge] -= rises[edge] * slopes[best]
            for unit in range(slots):
                edges[edge, unit] -= rises[edge] * edges[best, unit]
    return True
