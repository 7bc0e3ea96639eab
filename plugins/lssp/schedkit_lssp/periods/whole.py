"""Rows that do little for the period model's relaxation, but make its MIP nearly exact."""

from schedkit.solvers import LinearModel
from schedkit_lssp.periods.machines import MachineSide, Period, Terms
from schedkit_lssp.periods.model import PeriodModel

_PERIODS_IN_A_ROW = 20


def make_whole(model: PeriodModel) -> None:
    for stock in model.products:
        stock.require_honest_losses()
    for side in model.machines:
        _whole_lots(model, side)
        _limit_lengths(model, side)
        for number, period in enumerate(side.periods):
            for state in period.opening.values():
                model.whole[state] = True
            _one_thing_at_the_edge(model, side, number)
            if period.arcs:
                _connect(model, period)


def _whole_lots(model: LinearModel, side: MachineSide) -> None:
    """At an edge that no run can cross, all runs so far are complete."""
    made = {product: Terms() for product, recipe in side.line.recipes.items() if recipe.lot}
    for period, closes in zip(side.periods, side.edges[1:], strict=True):
        for product, hours in made.items():
            hours += [(1.0, period.cells[product].hours)] if product in period.cells else []
            if hours and not side.is_open(closes):
                model.require(
                    [*hours, (-side.line.recipes[product].lot, model.variable(whole=True))], 0, 0
                )
                hours.clear()


def _limit_lengths(model: LinearModel, side: MachineSide) -> None:
    """A run that crosses an edge does not get its `max_run` anew."""
    for product, recipe in side.line.recipes.items():
        if recipe.max_run < side.line.horizon and not side.line.resumes(product, product):
            cells = [period.cells[product] for period in side.periods if product in period.cells]
            for first, opening in enumerate(cells):
                terms = list(opening.carried)
                for cell in cells[first : first + _PERIODS_IN_A_ROW]:
                    terms += [*cell.entries, (-1 / recipe.max_run, cell.hours)]
                    model.require(terms, low=0)


def _one_thing_at_the_edge(model: LinearModel, side: MachineSide, number: int) -> None:
    """If a set-up is under way there, no run is, and it is the set-up of the period's first run."""
    line, ahead, period = side.line, side.ahead[number], side.periods[number]
    if not model.high[ahead]:
        return
    running = [term for p, own in period.carried.items() if not line.resumes(p, p) for term in own]
    model.require([(1 / model.high[ahead], ahead), *running], high=1)
    if period.arcs:
        firsts = {pair: model.flag() for pair in period.arcs if pair[0] in period.opening}
        for pair, first in firsts.items():
            model.require([(1, first), (-1, period.arcs[pair])], high=0)
            model.require([(1, first), (-1, period.opening[pair[0]])], high=0)
        model.require([(1, first) for first in firsts.values()], high=1)
        hours = [(line.setup(*pair).time, first) for pair, first in firsts.items()]
        model.require([*hours, (-1, ahead)], low=0)


def _connect(model: LinearModel, period: Period) -> None:
    """A flow from the opening product reaches each one that is entered, so no arcs circle apart."""
    count = len(period.cells)
    balances = {product: Terms() for product in (*period.opening, *period.cells)}
    for (one, other), arc in period.arcs.items():
        if one != other and one in balances:
            flow = model.variable()
            model.require([(1, flow), (-count, arc)], high=0)
            balances[one].append((-1, flow))
            balances[other].append((1, flow))
    for product, terms in balances.items():
        terms += [(count, period.opening[product])] if product in period.opening else []
        for _, entries in period.cells[product].entries if product in period.cells else ():
            visited = model.flag()
            model.require([(1, entries), (-model.high[entries], visited)], high=0)
            terms.append((-1, visited))
        model.require(terms, low=0)
