"""How a search is going, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.live import Live
from rich.text import Text

from schedkit.cli.streams import console
from schedkit.core.result import Progress
from schedkit.report.text import amount
from schedkit.system.cache import homeless

COMPILING = "Compiling the search for this machine. This is done once, outside the time limit."
_UNKEPT = (
    "Compiling the search, outside the time limit. No cache folder can be written, so every run "
    "will; set NUMBA_CACHE_DIR to one that can."
)
_SECONDS_BETWEEN_LOG_LINES = 5.0
_BAR_CELLS = 16


@contextmanager
def progress_line(time_limit: float | None) -> Iterator[Callable[[Progress], None]]:
    """A callback for `solve`: one live line on a terminal, and a line now and then in a log."""
    errors = console(stderr=True)
    if not errors.is_interactive:
        yield _Reporter(errors, time_limit, None)
        return
    # No refreshing thread: the engine forks, and a child must not inherit a lock that is held.
    with Live(
        console=errors,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as live:
        reporter = _Reporter(errors, time_limit, live)
        reporter(Progress(seconds=0))  # Loading the search takes a moment before it first reports.
        yield reporter


class _Reporter:
    def __init__(self, errors: Console, time_limit: float | None, live: Live | None) -> None:
        self._errors, self._time_limit, self._live = errors, time_limit, live
        self._announced = False
        self._next_log_line = _SECONDS_BETWEEN_LOG_LINES

    def __call__(self, progress: Progress) -> None:
        with suppress(OSError):  # Nowhere to show progress is no reason to stop searching.
            if progress.compiling and not self._announced:
                self._announced = True
                self._errors.print(_UNKEPT if homeless else COMPILING, soft_wrap=self._live is None)
            if self._live is not None:
                self._live.update(self._line(progress), refresh=True)
            elif progress.seconds >= self._next_log_line:
                self._next_log_line = progress.seconds + _SECONDS_BETWEEN_LOG_LINES
                self._errors.print(self._words(progress), soft_wrap=True)

    def _line(self, progress: Progress) -> Text:
        line = Text(no_wrap=True, overflow="crop")
        if self._time_limit is not None and self._errors.width >= 72:
            full, empty = "#-" if self._errors.options.ascii_only else "━─"
            done = round(_BAR_CELLS * min(progress.seconds / self._time_limit, 1))
            line.append(full * done, "cyan").append(empty * (_BAR_CELLS - done) + " ", "dim")
        return line.append("compiling" if progress.compiling else self._words(progress))

    def _words(self, progress: Progress) -> str:
        if self._time_limit is None:
            parts = [f"{progress.seconds:.0f} s"]
        else:
            parts = [f"{max(self._time_limit - progress.seconds, 0):.0f} s left"]
        cost, bound = progress.cost, progress.bound
        parts.append("no feasible plan yet" if cost is None else f"best {amount(cost)}")
        if cost and bound is not None:
            parts.append(f"gap {max(cost - bound, 0) / abs(cost):.2%}")
        if progress.iterations:
            parts.append(f"{progress.iterations:,} moves")
        return "  ".join(parts)
