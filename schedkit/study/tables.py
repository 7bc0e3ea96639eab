"""A study's tables, for the terminal, the page, Markdown and LaTeX alike."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median

from schedkit.core.charts import Cell, Table
from schedkit.study.comparison import Comparison
from schedkit.study.results import Results


def summary(comparison: Comparison) -> Table:
    """The algorithms from the best mean rank down."""
    tests, rows = comparison.tests, []
    for column in tests.order() if tests else range(len(comparison.labels)):
        label = comparison.labels[column]
        records = [record for cells in comparison.runs.values() for record in cells[label]]
        statuses = Counter(record.status for record in records)
        gaps = [gap for name in comparison.instances for gap in comparison.gaps(name, label)]
        means = [fmean(own) for n in comparison.instances if (own := comparison.gaps(n, label))]
        row: Sequence[Cell] = (
            label,
            round(tests.mean_ranks[column], 2) if tests else None,
            _percent(fmean(means)) if means else None,
            _percent(max(gaps)) if gaps else None,
            len(records),
            len(gaps),
            gaps.count(0),
            statuses["optimal"],
            statuses["failed"],
            round(median(record.seconds for record in records), 4) if records else None,
        )
        rows.append(row)
    gap_columns = ("algorithm", "mean rank", "mean gap %", "worst gap %")
    counts = ("runs", "with plan", "at best", "proved", "failed")
    return Table("Algorithms", (*gap_columns, *counts, "median s"), rows)


def by_instance(comparison: Comparison) -> Table:
    """A cell says how many of its runs found a plan, unless all did."""
    rows = []
    for name, cells in comparison.runs.items():
        yardstick = comparison.yardsticks.get(name)
        row: list[Cell] = [name, yardstick.best if yardstick else None]
        for label in comparison.labels:
            gaps, runs = comparison.gaps(name, label), len(cells[label])
            if not gaps:
                row.append("no plan")
            elif len(gaps) < runs:
                row.append(f"{100 * fmean(gaps):.2f} ({len(gaps)}/{runs})")
            else:
                row.append(_percent(fmean(gaps)))
        rows.append(row)
    columns = ("instance", "best known", *comparison.labels)
    return Table("Mean gap to the best known, in percent", columns, rows)


def pairwise(comparison: Comparison) -> Table:
    tests, labels = comparison.tests, comparison.labels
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


def _percent(share: float) -> float:
    return round(100 * share, 2)
