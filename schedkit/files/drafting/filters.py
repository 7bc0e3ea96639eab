"""Which rows of an export to keep: none that are finished or barred, one version, one site."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from schedkit.core.errors import InputError, unknown_name
from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.lines import either, few
from schedkit.files.drafting.match import Filter, Match
from schedkit.files.drafting.survey import Profile, Source
from schedkit.files.drafting.vocabulary import listed, plain, usual_finished
from schedkit.files.values.names import fold

Given = Mapping[str, Sequence[str]]
"""The values to keep, by their header."""

_MOST_VALUES = 30


def check_given(given: Given, sources: Sequence[Source]) -> None:
    headers = [column.header for source in sources for column in source.columns]
    for header in given:
        if fold(header) not in map(fold, headers):
            raise InputError(f"--where: {unknown_name('header', header, headers)}")


def add_filters(match: Match, given: Given, site: str | None) -> None:
    wanted = {fold(header): list(values) for header, values in given.items()}
    for column in match.source.columns:
        if column.header and fold(column.header) in wanted:
            match.filters.append(Filter("where", column, wanted[fold(column.header)]))
    for column in (column for column in match.free() if len(column.names) <= _MOST_VALUES):
        if column.means("site") and len(column.names) > 1:
            match.filters += _site(match, column, site)
        elif match.signature.has_status:
            match.filters += _version(match, column) or _flag(column) or _status(column)


def shared_site(main: Sequence[Match]) -> str | None:
    """The site to plan: of those that all the main tables have, the one with the most rows."""
    columns = [next((c for c in match.free() if c.means("site")), None) for match in main]
    rows: Counter[str] = Counter()
    for column in filter(None, columns):
        rows.update(column.texts[cell] for cell in column.cells if cell in column.texts)
    shared = [
        name
        for name, _ in rows.most_common()
        if all(c and name.casefold() in c.names for c in columns)
    ]
    return shared[0] if shared and columns[1:] else None


def fill_down(match: Match) -> None:
    """Where an export names an order or a product only in the first of its rows."""
    names = [match.picks[name].column for name in ("order", "product") if name in match.picks]
    columns = list(dict.fromkeys(match.used()))
    if not names or not match.source.body or names[0].cells[0] is None:
        return
    below = [
        row
        for row, cell in enumerate(names[0].cells)
        if cell is None and sum(column.cells[row] is not None for column in columns) > 1
    ]
    if below:
        blank = (c for c in columns if all(c.cells[row] is None for row in below))
        match.fill_down = [column for column in blank if column.cells[0] is not None]


def _site(match: Match, column: Profile, site: str | None) -> Iterator[Filter]:
    texts = list(column.texts.values())
    if site is not None and site.casefold() in column.names:
        others = few(text for text in texts if text.casefold() != site.casefold())
        yield Filter("where", column, [site], f"leaves out {others}")
    else:
        yield Filter("where", column, texts[:1], f"all are kept: {few(texts)}", is_live=False)


def _version(match: Match, column: Profile) -> list[Filter]:
    if not column.means("version") or "product" not in match.picks or "due" in match.shapes:
        return []
    pairs = {pair for pair in match.rows([match.picks["product"].column, column]) if all(pair)}
    if len(pairs) == len({product for product, _ in pairs}):
        return []
    products = Counter(version for _, version in pairs)
    first, *others = (column.texts[v] for v in sorted(column.texts, key=lambda v: -products[v]))
    check = f"{either(others)}; a product's versions must not be mixed"
    return [Filter("where", column, [first], check)]


def _flag(column: Profile) -> list[Filter]:
    yes = [t for t in column.texts.values() if plain(t) in {"1", *listed("cells", "yes")}]
    if not column.is_flag() or not yes:
        return []
    if column.means("allowed"):
        return [Filter("where", column, yes, "the other rows are left out")]
    if column.means("barred"):
        return [Filter("skip", column, yes, "these rows are left out")]
    return []


def _status(column: Profile) -> list[Filter]:
    """Finished rows are named, and not the open ones, since tomorrow has new statuses."""
    if column.kind not in ("text", "number", "flag"):
        return []
    texts = list(column.texts.values())
    finished = [text for text in texts if plain(text) in listed("cells", "finished")]
    coded = [t for t in texts if set(plain(t).split()) & listed("cells", "finished_codes")]
    if not column.means("status"):
        check = "if it is the status of the row, these are finished"
        is_live = not column.means("status", Fit.PART) and not column.is_harmless()
        return (
            [Filter("skip", column, finished + coded, check, is_live)] if finished + coded else []
        )
    known = listed("cells", "finished") | listed("cells", "open")
    unknown = [text for text in texts if plain(text) not in known and text not in coded]
    usual = usual_finished({plain(text) for text in texts})
    values = finished + coded + [word for word in usual if word.casefold() not in column.names]
    checks = [f"{few(unknown)} are planned; list any that should not be"] if unknown else []
    checks += ["tomorrow may have other rows of codes"] if coded else []
    return [Filter("skip", column, values, "; ".join(checks), is_live=bool(values))]
