import math

import pytest
from hypothesis import given

import schedkit
from schedkit_psw import PswPlugin
from tests.plugins.psw.helpers import best_by_search, quick, train, trains


def paper(problem):
    return schedkit.solve(problem, "paper", debug=True)


def test_one_stage_with_steady_demand_is_epq():
    demand, speed, setup, holding = 1200, 4800, 90, 2.5
    stage = {"setup_cost": setup, "holding_cost": holding, "fill_fraction": demand / speed}
    result = paper(train(stage, demand_rate=demand, demand_fraction=1))
    assert result.status == "optimal"
    kept = holding * (1 - demand / speed)
    assert result.plan.stages[0].batch == pytest.approx(math.sqrt(2 * setup * demand / kept))
    assert result.cost == pytest.approx(math.sqrt(2 * setup * demand * kept))


def test_under_equal_terms_batches_are_29_percent_smaller_and_epq_costs_6_percent_more():
    # Every H (1 - x) is 2, so every EPQ batch is 100, and the first stage's term in (44) is 200.
    result = paper(train({}, {}, {}, {}, demand_fraction=1))
    first, *later = (row.batch for row in result.plan.stages)
    assert first == pytest.approx(100)
    assert [round(100 - batch, 1) for batch in later] == [29.3] * 3
    (table,) = result.details
    name, ours, epq, saving, _ = table.rows[-1]
    assert (name, ours, saving) == ("total", pytest.approx(result.cost), pytest.approx(epq - ours))
    assert round(100 * ((epq - 200) / (ours - 200) - 1), 2) == 6.07


@quick(30)
@given(trains(linear=True))
def test_a_numerical_optimiser_reaches_the_closed_form_and_never_beats_it(problem):
    result = paper(problem)
    assert (result.status, result.warnings) == ("optimal", ())
    assert result.cost * (1 - 1e-12) <= best_by_search(problem) <= result.cost * (1 + 1e-6)


@pytest.mark.parametrize(
    "stage",
    [
        {"max_tank": 40},
        {"tank_cost": 5, "initial_stock": 200},
        {"tank_cost": 9, "cost_exponent": 0.5},
    ],
)
def test_outside_its_assumptions_the_closed_form_claims_nothing(stage):
    result = paper(train(stage))
    assert result.status == "feasible"
    assert "closed form assumes" in result.warnings[0]


@pytest.mark.parametrize(
    "problem",
    [
        train({"holding_cost": 0, "process_cost": 1}),
        train({}, {"fill_fraction": 1}),
        train({"max_tank": 40}),
        train({}, sizes={"S1": [70]}),
    ],
)
def test_an_undefined_or_infeasible_epq_design_is_not_shown(problem):
    result = paper(problem)
    titles = [chart.title for chart in (*result.details, *PswPlugin().charts(problem, result.plan))]
    assert titles == ["Tank levels", "Stock in the tanks"]
