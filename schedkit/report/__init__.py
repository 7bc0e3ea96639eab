"""Views of a result and of the charts a plugin describes, for terminals and as HTML."""

from os import PathLike
from pathlib import Path

from schedkit.core.problem import Problem
from schedkit.core.result import Result
from schedkit.report.contents import contents_of
from schedkit.report.recheck import rechecked

__all__ = ["write_report"]


def write_report(problem: Problem, result: Result, path: str | PathLike[str]) -> None:
    """Check the result's plan against the instance, and write its report: one offline HTML page."""
    from schedkit.report.html import write_page

    write_page(contents_of(problem, rechecked(problem, result)), Path(path))
