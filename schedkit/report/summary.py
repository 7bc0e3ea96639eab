"""What a result comes to, in words."""

from typing import Literal

from schedkit.core.result import Result
from schedkit.report.text import amount, count
from schedkit.timeline.calendars.dated import moment_text

Tone = Literal["good", "doubtful", "bad"]


def headline(result: Result) -> str:
    if result.status == "optimal":
        return "Optimal plan"
    if result.status == "feasible":
        return "Feasible plan"
    if result.only_past_broken:
        return "Plan for the time after the freeze"
    if result.status == "infeasible":
        return "Proved impossible"
    return "No feasible plan found" if result.algorithm else "Not feasible"


def tone(result: Result) -> Tone:
    if result.feasible:
        return "good" if result.all_made else "doubtful"
    if result.only_past_broken:
        return "doubtful"
    return "doubtful" if result.status == "unknown" and result.algorithm else "bad"


def explanation(result: Result) -> str:
    """What the headline does and does not claim."""
    until = result.freeze_until
    if until is None:
        return _claim(result)
    frozen = f"the work frozen until {moment_text(result.start_date, until)}"
    return f"{_claim(result)} This speaks only of plans that keep {frozen}."


def _claim(result: Result) -> str:
    if result.status == "optimal":
        return "It keeps every rule, and it is proved that no plan costs less."
    if result.feasible:
        if result.gap is None:
            return "It keeps every rule."
        return f"It keeps every rule, and no plan can be more than {gap_text(result)} cheaper."
    if result.only_past_broken:
        return "It keeps every rule from then on. What is listed as broken had already happened."
    broken = f"has {count(len(result.violations), 'violation')}"
    closest = f"The plan shown is the least short one found, and {broken}."
    if result.status == "infeasible":
        reason = (result.reason or "No plan can keep every rule").strip().rstrip(".")
        return f"{reason}. {closest}"
    if result.algorithm:
        return f"That is no proof that none exists: a longer search may find one. {closest}"
    return f"The plan {broken}."


def gap_text(result: Result) -> str:
    gap = result.gap or 0.0
    return "0.01%" if result.status != "optimal" and gap < 1e-4 else f"{gap:.2%}"


def verdict_line(result: Result) -> str:
    """The headline and the figures that go with it."""
    if not (result.feasible or result.only_past_broken) or result.cost is None:
        return f"{headline(result)}: {count(len(result.violations), 'violation')}"
    line = f"{result.service}. " if result.service else ""
    line += f"{headline(result)}: cost {amount(result.cost)}"
    if result.status == "feasible" and result.bound is not None:
        line += f", lower bound {amount(result.bound)}, gap {gap_text(result)}"
    return line


def search_line(result: Result) -> str:
    """How the plan was found, or nothing for a plan that was only checked."""
    if not result.algorithm:
        return ""
    parts = [result.algorithm]
    if result.seed is not None:
        parts.append(f"seed {result.seed}")
    parts += [count(result.workers, "worker"), f"{result.seconds:.1f} s"]
    if result.iterations:
        parts.append(count(result.iterations, "move"))
    return ", ".join(parts) + (f". {result.fallback}" if result.fallback else "")
