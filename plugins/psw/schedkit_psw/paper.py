"""The paper's design, and the stage-by-stage EPQ design that it is measured against."""

import math

from schedkit import Run
from schedkit.charts import Table
from schedkit_psw.construct import closed_form, construct, is_linear, linear_optimum
from schedkit_psw.cost import PswEvaluator
from schedkit_psw.model import Design, PswProblem
from schedkit_psw.train import Train, train_of


def solve_by_paper(run: Run[PswProblem, Design]) -> None:
    train = train_of(run.problem)
    run.offer(construct(train))
    if is_linear(train):
        run.prove_bound(linear_optimum(train))
    if closed_form(train) is None:
        run.warn(
            "The closed form assumes exponent 1, free sizes and tanks that neither a limit nor "
            "the opening stock decides. It was adapted to this train; `exact` finds the optimum."
        )
    note_saving(run)


def epq_design(train: Train) -> Design | None:
    """Every stage sized on its own by (16); None if that gives some stage no batch."""
    batches = []
    for link in train.links:
        holding = link.stage.holding_cost * link.own
        batch = math.sqrt(2 * link.setups / holding) if holding else 0.0
        if not 0 < batch < 1e15:
            return None
        batches.append(batch)
    return train.design(batches)


def saving_over_epq(problem: PswProblem, design: Design) -> Table | None:
    """The two designs term by term, if both keep the rules."""
    baseline = epq_design(train_of(problem))
    if baseline is None:
        return None
    checker = PswEvaluator(problem)
    ours, theirs = checker.evaluate(design), checker.evaluate(baseline)
    if not (ours.feasible and theirs.feasible):
        return None
    terms = [(name, cost, theirs.costs[name]) for name, cost in ours.costs.items()]
    rows = [
        (name, cost, epq, epq - cost, round(100 * (epq - cost) / epq, 2) if epq else None)
        for name, cost, epq in [*terms, ("total", ours.cost, theirs.cost)]
    ]
    return Table("Saving over EPQ", ("cost", "this design", "EPQ", "saving", "saving %"), rows)


def note_saving(run: Run[PswProblem, Design]) -> None:
    if table := saving_over_epq(run.problem, run.best):
        run.note(table)
