"""The proven optimum of any train.

Listed sizes are a shortest path. Free sizes are a convex programme. Where a train has both, the
path proposes listed sizes, and the programme prices the free stages between them and tells the
path what no other choice can undercut, until the two agree.
"""

from schedkit import Run
from schedkit_psw.construct import closed_form, ideal_batches, linear_optimum
from schedkit_psw.model import Design, PswProblem
from schedkit_psw.paper import note_saving
from schedkit_psw.train import Train, train_of

# What one round counts against an iteration budget.
_ROUND_EFFORT = 20


def solve_exactly(run: Run[PswProblem, Design]) -> None:
    train = train_of(run.problem)
    if reason := next(train.impossible_limits(), None):
        run.prove_infeasible(reason)
        return
    if batches := closed_form(train):
        run.offer(train.design(batches))
        run.prove_bound(linear_optimum(train))
    else:
        _alternate(run, train)
    note_saving(run)


def refine(train: Train, design: Design) -> Design:
    """The best design that keeps this one's listed sizes."""
    batches = closed_form(train)
    if batches is None:
        batches = train.fitted(train.batches(design))
        if not all(link.sizes for link in train.links) and not any(train.impossible_limits()):
            from schedkit_psw.exact.convex import Programme

            batches = Programme(train).solve(_with_room(train, batches)).batches
    return train.design(batches)


def _alternate(run: Run[PswProblem, Design], train: Train) -> None:
    from schedkit_psw.exact.path import SizeGraph

    graph = SizeGraph(train)
    bound, sizes = graph.shortest()
    if all(link.sizes for link in train.links):
        run.offer(train.design(list(sizes.values())))
        run.prove_bound(bound)
        return

    from schedkit_psw.exact.convex import Programme

    programme, ideal = Programme(train), ideal_batches(train)
    tried: list[dict[int, float]] = []
    while sizes not in tried and not (tried and run.done):
        tried.append(sizes)
        wanted = [sizes.get(place, batch) for place, batch in enumerate(ideal)]
        answer = programme.solve(_with_room(train, wanted))
        run.offer(train.design(answer.batches))
        graph.learn(answer)
        bound, sizes = graph.shortest()
        run.prove_bound(bound)
        run.spend(_ROUND_EFFORT)


def _with_room(train: Train, wanted: list[float]) -> list[float]:
    """Shrinks the free batches alone, until they are clear of every limit."""
    batches = [*wanted, train.problem.demand_batch]
    for place, link in enumerate(train.links):
        sides = ((place, link.own), (place + 1, link.next))
        room = link.limit - sum(weight * batches[at] for at, weight in sides if train.least[at])
        for at, weight in sides:
            if weight and not train.least[at]:
                batches[at] = min(batches[at], 0.45 * room / weight)
    return batches[:-1]
