"""Proofs: linear models that relax the problem, tightened until their answer is a real plan."""

from schedkit import Run
from schedkit_batchdesign.multiproduct.exact.long import solve_long
from schedkit_batchdesign.multiproduct.exact.solving import Solving
from schedkit_batchdesign.multiproduct.exact.whole import solve_mixed, solve_single
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct
from schedkit_batchdesign.multiproduct.plant import plant_of
from schedkit_batchdesign.multiproduct.settings import ExactSettings

_METHODS = {"single": solve_single, "mixed": solve_mixed, "long": solve_long}


def solve_exactly(run: Run[Multiproduct, Design], settings: ExactSettings) -> None:
    run.offer(run.best)
    if not run.done and not run.refuted:
        _METHODS[run.problem.campaign](Solving(run, plant_of(run.problem), settings.solver))
