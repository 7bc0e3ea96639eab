"""Writes a study's tables and its page from the stored runs."""

from collections.abc import Iterator
from pathlib import Path

from markupsafe import Markup

from schedkit.core.charts import Table
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.workbook_writer import write_sheets
from schedkit.report import page
from schedkit.report.text import count, printable
from schedkit.study import curves, figures, tables, typeset
from schedkit.study.comparison import PENALTY, Comparison
from schedkit.study.curves import Effort
from schedkit.study.ioh import ioh_archive
from schedkit.study.results import Results, Row
from schedkit.study.store import (
    HTML,
    IOH,
    LATEX,
    MARKDOWN,
    RECORDS,
    WORKBOOK,
    Manifest,
    Store,
    record_file,
    run_file,
)
from schedkit.system.atomic import write_folder, write_or_near

_SCORING = (
    "Gaps are those of the plans found. Ranks and tests use one score per instance: the mean gap "
    "over the seeds, in which a run without a plan counts as the worst gap on that instance plus "
    f"{100 * PENALTY:g} points."
)
_TYPESET = (
    tables.summary,
    tables.fallbacks,
    tables.new_records,
    tables.by_group,
    tables.by_instance,
    tables.costs,
    tables.running_times,
    tables.pairwise,
)
_LONGEST_CELL = 4000


def publish(directory: Path) -> Comparison:
    """A file that is open elsewhere is written under a near name, with an InputWarning."""
    store = Store(directory)
    results = Results.read(store, store.manifest())
    results.write_csv(directory)
    comparison = Comparison(results)
    name, subtitle = results.manifest.name, design_line(results.manifest)
    remarks = [subtitle, "{}. {}".format(*comparison.conclusion()), *comparison.caveats()]
    remarks += [tables.friedman_line(comparison), _SCORING]
    shown = [table for table in (make(comparison) for make in _TYPESET) if table.rows]
    documents = {
        MARKDOWN: typeset.markdown(name, remarks, shown),
        LATEX: typeset.latex(name, remarks, shown),
        HTML: page.page(name, _blocks(comparison), subtitle),
    }
    for file, text in documents.items():
        write_or_near(directory / file, text.encode(errors="backslashreplace"))
    write_or_near(directory / WORKBOOK, write_sheets([Sheet("runs", _for_excel(results))]))
    write_or_near(directory / IOH, ioh_archive(comparison))
    _write_records(comparison, directory)
    return comparison


def _for_excel(results: Results) -> list[list[object]]:
    return [
        [printable(cell)[:_LONGEST_CELL] if isinstance(cell, str) else cell for cell in row]
        for row in (Row._fields, *results.rows())
    ]


def _write_records(comparison: Comparison, directory: Path) -> None:
    """Those of an earlier study in this folder stay: a record is worth keeping."""
    plans = {
        Path(record_file(slot.instance)).name: (directory / run_file(slot.key)).read_bytes()
        for slot, _ in comparison.new_records()
    }
    if plans:
        write_folder(directory / RECORDS, plans)


def design_line(manifest: Manifest) -> str:
    grid = (
        count(len(manifest.instances), "instance"),
        count(len(manifest.algorithms), "algorithm"),
        count(len(manifest.seeds), "seed"),
    )
    budget = [f"{manifest.time_limit:g} s"] if manifest.time_limit else []
    budget += [count(manifest.iterations, "iteration")] if manifest.iterations else []
    return f"{' × '.join(grid)}, {' or '.join(budget)} per run on one worker"


def _blocks(comparison: Comparison) -> Iterator[Markup]:
    tests, results = comparison.tests, comparison.results
    decided = tests is not None and any(map(tests.separates, tests.pairs))
    tone, caveats = "good" if decided else "doubtful", list(comparison.caveats())
    yield page.block("verdict", tone, *comparison.conclusion(), [], [], caveats)
    yield _table(tables.summary(comparison), _SCORING)
    for make in (tables.fallbacks, tables.new_records, tables.by_group):
        if (table := make(comparison)).rows:
            yield page.section(table.title, page.table(table))
    if tests is not None and tests.pairs:
        yield _chart(
            "Critical-difference diagram",
            figures.critical_difference(list(map(comparison.marked, comparison.labels)), tests),
            "Rank 1 is best. A bar joins algorithms that Wilcoxon's test with Holm's correction "
            f"does not tell apart. {tables.friedman_line(comparison)}",
        )
        yield _table(
            tables.pairwise(comparison),
            "Two-sided, over instances. The effect r is the rank-biserial correlation: 0 for an "
            "even match, 1 if one algorithm is ahead wherever they differ.",
        )
    if tests is not None:
        yield from _charts(comparison, tests.order())
    yield _table(tables.by_instance(comparison), "(2/5) marks a mean of 2 plans from 5 runs.")
    yield _table(tables.costs(comparison), "Over the runs that found a plan.")
    for table in (tables.failures(results), tables.machines(results)):
        if table.rows:
            yield page.section(table.title, page.table(table))


def _charts(comparison: Comparison, order: list[int]) -> Iterator[Markup]:
    effort = Effort(comparison)
    yield _chart(
        "Gap to the best known",
        figures.gaps(comparison, order),
        "A point per instance on which the algorithm found a plan.",
    )
    yield _chart(
        "Convergence",
        figures.convergence(comparison, effort),
        "The median run, in a band from the lower to the upper quartile. A line starts once half "
        "of the runs have a plan, and a band once three quarters do.",
    )
    yield _chart(
        "Performance profiles",
        figures.profiles(comparison),
        "The share of instances on which an algorithm is within a factor of the best one. "
        "Higher is better.",
    )
    yield _chart(
        "Time to target",
        figures.time_to_target(comparison, effort),
        f"The share of runs within {100 * comparison.manifest.target_gap:g}% of the best known.",
    )
    gaps = curves.targets(comparison)
    yield _chart(
        "Time to all targets",
        figures.time_to_target(comparison, effort, gaps),
        "The share that is reached of all pairs of a run and a target: within "
        f"{', '.join(f'{100 * gap:g}' for gap in gaps)}% of the best known.",
    )
    yield _table(
        tables.running_times(comparison),
        "What it takes to reach a target by starting afresh after each miss: the effort of all "
        "runs, each until it reaches the target, divided by the number that do.",
    )


def _table(table: Table, hint: str) -> Markup:
    return _chart(table.title, page.table(table), hint)


def _chart(title: str, content: Markup, hint: str) -> Markup:
    return page.section(title, page.paragraph(hint, "muted"), content)
