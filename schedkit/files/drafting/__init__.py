"""Drafts the links of an instance from a plant's exports.

A line is either certain or has a check, and a table that is not certain is commented out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from schedkit.core.registry import registry
from schedkit.core.schema import tables_of
from schedkit.files.drafting.cautions import add_cautions
from schedkit.files.drafting.contents import Contents
from schedkit.files.drafting.document import Document
from schedkit.files.drafting.filters import check_given
from schedkit.files.drafting.joins import join_tables
from schedkit.files.drafting.lines import Line, either, few
from schedkit.files.drafting.matrices import overdue_part
from schedkit.files.drafting.proposal import Proposal
from schedkit.files.drafting.settings import holds_settings
from schedkit.files.drafting.survey import survey

__all__ = ["Drafted", "draft_links"]

_CLOSE = 1.25
"""Scores that differ by less, about one header, do not decide between two problems."""


@dataclass(frozen=True)
class Drafted:
    lines: list[Line]
    problem: str
    found: list[str]
    """In words: each table with its exports."""
    unused: list[str]
    """The sheets that no live table reads."""
    inputs: list[Path]

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line in self.lines)

    @property
    def doubts(self) -> list[str]:
        return [
            f"line {n}: {str(line).strip()}" for n, line in enumerate(self.lines, 1) if line.check
        ]


def draft_links(
    paths: Sequence[Path],
    folder: Path,
    problem: str | None = None,
    where: Mapping[str, Sequence[str]] | None = None,
    encoding: str | None = None,
    today: date | None = None,
) -> Drafted:
    """For a TOML file in `folder`."""
    today = today or date.today()
    surveyed = survey(paths, encoding)
    sources, contents = surveyed.sources, Contents(surveyed.sources)
    check_given(where or {}, sources)
    plugins = [registry().plugin(problem)] if problem else registry().problems.values()
    proposals = [Proposal(plugin.problem, contents, where or {}, today) for plugin in plugins]
    best, *others = sorted(proposals, key=_rank, reverse=True)
    check = _problem_check(best, others)
    best.matches += [part for match in best.live() for part in overdue_part(match)]
    for match in best.matches:
        add_cautions(match)
    join_tables(best)
    lines = list(Document(best, contents, folder, today).lines(check))
    lines += [Line("", f"not read: {few([str(error)])}") for error in surveyed.unread.values()]
    used = {match.source for match in best.live()}
    unused = [str(s) for s in sources if s not in used and not holds_settings(s, best.model)]
    inputs = [*(source.path for source in sources), *surveyed.unread]
    return Drafted(lines, best.model.kind, list(_found(best)), unused, inputs)


def _rank(proposal: Proposal) -> tuple[bool, int, float, int]:
    """With little to go by, the problem with the most tables is the most general."""
    found = {match.table for match in proposal.matches if not match.missing}
    score = proposal.score if proposal.is_complete else round(2 * proposal.score) / 2
    main = 0 if proposal.is_complete else bool(found) + len(found.intersection(proposal.main))
    return proposal.is_complete, main, score if found else 0, len(tables_of(proposal.model))


def _problem_check(best: Proposal, others: Sequence[Proposal]) -> str:
    if best.is_complete:
        rivals = [other for other in others if other.is_complete]
        rivals = [o for o in rivals if not o.is_improvised or best.score - o.score < _CLOSE]
    else:
        rivals = [other for other in others if any(map(other.live, other.main))] or list(others)
    names = [rival.model.kind for rival in rivals]
    return f"{either(names)}; draft that with --problem" if rivals else ""


def _found(proposal: Proposal) -> Iterator[str]:
    for table in tables_of(proposal.model):
        if own := dict.fromkeys(str(match.source) for match in proposal.live(table)):
            yield f"{table}: {'; '.join(own)}"
