"""A study's tables, for the terminal, the page, Markdown and LaTeX alike."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median, stdev

from schedkit.core.charts import Cell, Table
from schedkit.study import curves
from schedkit.study.comparison import Comparison
from schedkit.study.results import Results, published_gap
from schedkit.study.store import record_file

_TO_PUBLISHED = "to published %"
_SOMETIMES = re.compile("published|^fell back$|cpu s$|^std")


def summary(comparison: Comparison) -> Table:
    """The algorithms from the best mean rank down."""
    tests, rows = comparison.tests, []
    for column in tests.order() if tests else range(len(comparison.labels)):
        label = comparison.labels[column]
        records, here = comparison.records(label), label in comparison.own_labels
        statuses = Counter(record.status for record in records)
        gaps = [gap for name in comparison.instances for gap in comparison.gaps(name, label)]
        used = [r.study.cpu_seconds for r in records if r.study.cpu_seconds is not None]
        seconds = [record.seconds for record in records if here or record.seconds]
        row: Sequence[Cell] = (
            comparison.marked(label),
            round(tests.mean_ranks[column], 2) if tests else None,
            _mean_gap(comparison, comparison.instances, label),
            _percent(max(gaps)) if gaps else None,
            _to_published(comparison, comparison.instances, label),
            len(records),
            sum(record.plan_cost is not None for record in records),
            gaps.count(0),
            statuses["optimal"],
            statuses["failed"],
            comparison.fallbacks(label) or None,
            round(median(seconds), 4) if seconds else None,
            round(median(used), 4) if used else None,
        )
        rows.append(row)
    gap_columns = ("algorithm", "mean rank", "mean gap %", "worst gap %", _TO_PUBLISHED)
    counts = ("runs", "with plan", "at best", "proved", "failed", "fell back")
    return _table("Algorithms", (*gap_columns, *counts, "median s", "median cpu s"), rows)


def costs(comparison: Comparison) -> Table:
    """Of the runs that found a plan. The deviation is the sample's."""
    rows: list[Sequence[Cell]] = []
    for name, cells in comparison.runs.items():
        published = comparison.published.get(name)
        for label in (label for label in comparison.labels if label in cells):
            own = [record.plan_cost for record in cells[label] if record.plan_cost is not None]
            best, mean = (min(own), fmean(own)) if own else (None, None)
            gaps = (published_gap(cost, published) for cost in (best, mean))
            figures = best, mean, stdev(own) if own[1:] else None, published
            plans = f"{len(own)}/{len(cells[label])}"
            rows.append((name, comparison.marked(label), plans, *figures, *map(_percent, gaps)))
    columns = ("instance", "algorithm", "plans", "best", "mean", "std. dev.", "published")
    return _table("Costs", (*columns, f"best {_TO_PUBLISHED}", f"mean {_TO_PUBLISHED}"), rows)


def by_group(comparison: Comparison) -> Table:
    groups: dict[str, list[str]] = {}
    for name in (name for name in comparison.runs if name in comparison.yardsticks):
        groups.setdefault(comparison.results.group_of(name), []).append(name)
    rows = [
        (group, len(names), *(_mean_gap(comparison, names, label) for label in comparison.labels))
        for group, names in groups.items()
        if len(groups) > 1
    ]
    columns = ("group", "instances", *map(comparison.marked, comparison.labels))
    return Table("Mean gap by group, in percent", columns, rows)


def running_times(comparison: Comparison) -> Table:
    effort, gaps = curves.Effort(comparison), curves.targets(comparison)
    rows = []
    for label in comparison.own_labels if comparison.yardsticks and comparison.runs else ():
        times = (curves.expected_running_time(comparison, label, effort, gap) for gap in gaps)
        cells = (
            f"{float(f'{time:.3g}'):,g} ({hits}/{runs})" if hits else "never"
            for time, hits, runs in times
        )
        rows.append((comparison.marked(label), *cells))
    columns = ("algorithm", *(f"within {100 * gap:g}%" for gap in gaps))
    return Table(f"Expected running time, in {effort.unit}", columns, rows)


def new_records(comparison: Comparison) -> Table:
    rows = []
    for slot, record in comparison.new_records():
        published = comparison.published[slot.instance]
        figures = published, record.cost, _percent(published_gap(record.cost, published), 4)
        rows.append(
            (slot.instance, *figures, slot.algorithm, str(slot.seed), record_file(slot.instance))
        )
    columns = ("instance", "published", "cost", _TO_PUBLISHED, "algorithm", "seed", "plan")
    return Table("New records", columns, rows)


def fallbacks(comparison: Comparison) -> Table:
    reasons = Counter(
        (label, re.sub(r"\d[\d,]*", "N", reason))
        for label in comparison.own_labels
        for record in comparison.records(label)
        if (reason := record.fell_back)
    )
    rows = [(label, runs, reason) for (label, reason), runs in reasons.items()]
    return Table("Runs that fell back", ("algorithm", "runs", "why"), rows)


def by_instance(comparison: Comparison) -> Table:
    """A cell says how many of its runs found a plan, unless all did."""
    rows = []
    for name, cells in comparison.runs.items():
        yardstick = comparison.yardsticks.get(name)
        row: list[Cell] = [
            name,
            yardstick.best if yardstick else None,
            comparison.published.get(name),
        ]
        for label in comparison.labels:
            gaps, runs = comparison.gaps(name, label), len(cells.get(label, ()))
            if not gaps:
                row.append("no plan" if runs else None)
            elif len(gaps) < runs:
                row.append(f"{100 * fmean(gaps):.2f} ({len(gaps)}/{runs})")
            else:
                row.append(_percent(fmean(gaps)))
        rows.append(row)
    columns = ("instance", "best known", "published", *map(comparison.marked, comparison.labels))
    return _table("Mean gap to the best known, in percent", columns, rows)


def pairwise(comparison: Comparison) -> Table:
    tests, labels = comparison.tests, list(map(comparison.marked, comparison.labels))
    pairs = sorted(tests.pairs, key=lambda pair: pair.p) if tests else []
    rows = [
        (
            labels[pair.first],
            labels[pair.second],
            f"{pair.wins}/{pair.ties}/{pair.losses}",
            _percent(pair.median_difference),
            round(pair.effect, 2),
            f"{pair.p:.3g}",
            f"{pair.adjusted_p:.3g}",
            "yes" if tests and tests.separates(pair) else "no",
        )
        for pair in pairs
    ]
    columns = ("ahead", "behind", "won/tied/lost", "median lead %", "effect r", "p", "Holm p")
    return Table("Pairwise Wilcoxon tests", (*columns, "significant"), rows)


def friedman_line(comparison: Comparison) -> str:
    test = comparison.tests and comparison.tests.friedman
    if not test:
        return "Friedman's test takes at least three algorithms and two instances."
    return (
        f"Friedman's test: chi-square {test.statistic:.2f} with {len(comparison.labels) - 1} "
        f"degrees of freedom, p = {test.p:.3g}, Kendall's W = {test.concordance:.2f}."
    )


def failures(results: Results) -> Table:
    rows = [
        (row.instance, row.algorithm, str(row.seed), row.error, row.file)
        for row in results.rows()
        if row.status == "failed"
    ]
    return Table("Failed runs", ("instance", "algorithm", "seed", "error", "file"), rows)


def machines(results: Results) -> Table:
    uses = Counter(
        (
            str(study.hardware.get("cpu")),
            str(study.hardware.get("system")),
            ", ".join(f"{name} {version}" for name, version in study.versions.items()),
        )
        for study in (record.study for _, record in results.finished())
        if study.hardware
    )
    rows = [(*machine, runs) for machine, runs in uses.items()]
    return Table("Hardware and versions", ("processor", "system", "software", "runs"), rows)


def _mean_gap(comparison: Comparison, names: Sequence[str], label: str) -> float | None:
    means = [fmean(own) for name in names if (own := comparison.gaps(name, label))]
    return _percent(fmean(means)) if means else None


def _to_published(comparison: Comparison, names: Sequence[str], label: str) -> float | None:
    means = []
    for name in names:
        published = comparison.published.get(name)
        gaps = (
            published_gap(record.plan_cost, published) for record in comparison.runs[name][label]
        )
        if own := [gap for gap in gaps if gap is not None]:
            means.append(fmean(own))
    return _percent(fmean(means)) if means else None


def _table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
    """Without the columns that only some studies fill, where they are empty."""
    kept = [
        at
        for at, name in enumerate(columns)
        if not _SOMETIMES.search(name) or any(row[at] is not None for row in rows)
    ]
    return Table(title, [columns[at] for at in kept], [tuple(r[at] for at in kept) for r in rows])


def _percent(share: float | None, digits: int = 2) -> float | None:
    return None if share is None else round(100 * share, digits) + 0.0
