"""Which columns hold names that recur in another sheet."""

from collections.abc import Sequence, Set

from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.survey import Profile, Source

_SHARE = 0.5


def bare(name: str) -> str:
    """One system pads the codes that another does not."""
    return name.lstrip("0") or name


class Contents:
    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self._codes = {column: _codes(column) for source in sources for column in source.columns}
        self._all = {
            source: {bare(column.header.casefold()) for column in source.columns}.union(
                *(self._codes[column] for column in source.columns)
            )
            for source in sources
        }
        self._headed: dict[str, list[tuple[Source, Profile]]] = {}

    def elsewhere(self, source: Source, column: Profile) -> Source | None:
        """Another sheet that has most of the column's values, in cells or as headers."""
        codes = self._codes[column]
        others = (other for other in self.sources if other is not source and codes)
        return next((o for o in others if len(codes & self._all[o]) >= _SHARE * len(codes)), None)

    def headed(self, name: str) -> list[tuple[Source, Profile]]:
        """The columns whose header may mean `name`."""
        if name not in self._headed:
            every = ((own, one) for own in self.sources for one in own.columns)
            self._headed[name] = [(own, one) for own, one in every if one.means(name, Fit.MAYBE)]
        return self._headed[name]

    def is_headed_as(self, source: Source, column: Profile, name: str) -> bool:
        """Whether another sheet has the column's values under such a header."""
        others = (theirs for other, theirs in self.headed(name) if other is not source)
        return any(overlap(self._codes[column], self._codes[theirs]) for theirs in others)


def overlap(one: Set[str], other: Set[str]) -> bool:
    """Whether most of the shorter list is in the longer."""
    return len(one & other) >= max(1, _SHARE * min(len(one), len(other)))


def _counts_rows(column: Profile) -> bool:
    return column.means("identifier") and "1" in column.names


def _codes(column: Profile) -> set[str]:
    """Small numbers recur by chance, and so do quantities."""
    things = ("product", "machine", "identifier")
    is_headed = column.kind == "number" and any(column.means(one, Fit.MAYBE) for one in things)
    is_line = column.means("line") and column.counts_in_tens()
    if column.kind in ("text", "week") or (is_headed and not is_line and not _counts_rows(column)):
        return set(map(bare, column.names))
    codes = {bare(name) for name in column.names if name.isdigit()}
    is_code = column.kind == "number" and sum(not c.endswith("0") for c in codes) > len(codes) / 2
    return {code for code in codes if len(code) > 2} if is_code else set()
