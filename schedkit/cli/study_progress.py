"""How a study is going, on standard error."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from rich import box
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from schedkit.cli.streams import console, tell
from schedkit.report.text import printable
from schedkit.study.conduct import Watcher
from schedkit.study.results import Results

_SECONDS_BETWEEN_LOG_LINES = 10.0


@contextmanager
def study_progress() -> Iterator[Watcher]:
    """A live table on a terminal, and a line now and then in a log."""
    errors = console(stderr=True)
    reporter = _Reporter(errors)
    if not errors.is_interactive:
        yield reporter
        return
    with Live(console=errors, get_renderable=reporter.table, transient=True, refresh_per_second=2):
        yield reporter


class _Reporter(Watcher):
    def __init__(self, errors: Console) -> None:
        self._errors = errors
        self._results: Results | None = None
        self._began = self._latest = self._logged = time.monotonic()
        self._stored_before = 0

    def advanced(self, results: Results) -> None:
        self._latest = time.monotonic()
        if self._results is None:
            self._began = self._logged = self._latest
            self._results, self._stored_before = results, results.done
            tell(f"Runs: {results.done:,} stored, {results.total - results.done:,} to do.")
        elif self._latest > self._logged + _SECONDS_BETWEEN_LOG_LINES:
            self._logged = self._latest
            if not self._errors.is_interactive:
                with suppress(OSError):
                    self._errors.print(self._words(results))

    def waiting(self, reason: str) -> None:
        tell(reason)

    def table(self) -> RenderableType:
        results = self._results
        if results is None:
            return ""
        table = Table("algorithm", "", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading in ("done", "with plan", "failed"):
            table.add_column(heading, justify="right")
        share = results.total // len(results.statuses)
        for label, live_counts in results.statuses.items():
            counts = live_counts.copy()  # Drawn by another thread than the one that counts.
            table.add_row(
                Text(printable(label, self._errors.encoding)),
                ProgressBar(share, counts.total(), width=24),
                f"{counts.total():,}/{share:,}",
                f"{counts['optimal'] + counts['feasible']:,}",
                f"{counts['failed']:,}",
            )
        return Group(Text(self._words(results)), table)

    def _words(self, results: Results) -> str:
        words = f"{results.done:,} of {results.total:,} runs"
        if fresh := results.done - self._stored_before:
            pace = (self._latest - self._began) / fresh
            left = pace * (results.total - results.done) - (time.monotonic() - self._latest)
            words += f", about {timedelta(seconds=round(max(left, 0)))} left"
        return words
