"""Vessels, cleaning and steps of no time, on cases worked by hand."""

from pathlib import Path

import pytest

import schedkit
from tests.plugins.jobs.tiny import instance, plan, random_process

SMALL = Path(__file__).parents[3] / "benchmarks" / "plants" / "small"
NIGHTS = [{"start": 8, "end": 24, "repeat": "daily", "pause": True}]


def step(product, number, machine, hours, **more):
    return {"product": product, "step": number, "machine": machine, "hours": hours} | more


def orders(products, **more):
    return [{"order": f"{name}{at}", "product": name} | more for at, name in enumerate(products)]


def solved(problem, algorithm="anneal", **options):
    result = schedkit.solve(problem, algorithm, iterations=5000, workers=1, **options)
    assert not any("at fault" in warning for warning in result.warnings)
    return result


def times(result):
    return sorted((row.order, row.step, row.start, row.end) for row in result.plan.operations)


@pytest.mark.parametrize("algorithm", ["anneal", "exact"])
@pytest.mark.parametrize(("overlap", "makespan"), [(0, 4), (0.5, 7)])
def test_batches_swap_machines_only_without_an_overlap(algorithm, overlap, makespan):
    """With one, a batch needs both machines at once, so one goes through before the other."""
    vessel = {"blocks": True, "overlap": overlap}
    routes = [step("A", 1, "M1", 2, **vessel), step("A", 2, "M2", 2)]
    routes += [step("B", 1, "M2", 2, **vessel), step("B", 2, "M1", 2)]
    result = solved(instance(routes, orders("AB"), ("M1", "M2")), algorithm)
    assert result.costs["makespan"] == pytest.approx(makespan)


@pytest.mark.parametrize("algorithm", ["anneal", "exact"])
@pytest.mark.parametrize(
    ("first", "second", "starts"), [(4, 5, 1), (1, 5, 0), (4, 1, 3)], ids=["wait", "start", "end"]
)
def test_a_step_with_zero_wait_never_overtakes(algorithm, first, second, starts):
    routes = [step("A", 1, "M1", first, overlap=3, max_wait=0), step("A", 2, "M2", second)]
    result = solved(instance(routes, orders("A"), ("M1", "M2")), algorithm)
    assert times(result) == [("A0", 1, 0, first), ("A0", 2, starts, starts + second)]


def test_a_wait_in_a_vessel_may_span_a_stop_and_the_floor_sees_it():
    routes = [step("A", 1, "M1", 1, blocks=True, overlap=0.5), step("A", 2, "M2", 1)]
    stops = [{"machine": "M1", "start": 2, "end": 4}]
    problem = instance(routes, orders("A"), ("M1", "M2"), downtime=stops)
    result = schedkit.check(problem, plan(("A0", 1, "M1", 0, 0, 1), ("A0", 2, "M2", 5, 5, 6)))
    assert result.feasible
    assert [row.emptied for row in result.plan.operations] == [5.5, None]


@pytest.mark.parametrize("algorithm", ["anneal", "exact"])
def test_a_frozen_batch_keeps_its_vessel_until_it_can_move_on(algorithm):
    routes = [step("A", 1, "M1", 2, blocks=True, overlap=1), step("A", 2, "M2", 2)]
    stops = [{"machine": "M2", "start": 0, "end": 6}]
    problem = instance([*routes, step("B", 1, "M1", 3)], orders("AB"), ("M1", "M2"), downtime=stops)
    start = plan(("A0", 1, "M1", 0, 0, 2))
    result = solved(problem, algorithm, start=start, freeze_until=1)
    assert times(result) == [("A0", 1, 0, 2), ("A0", 2, 6, 8), ("B1", 1, 7, 10)]


def line(hours, book, every=10, cleaned_at=0, **tables):
    machine = {"machine": "M1", "clean_every": every, "clean_time": 2, "cleaned_at": cleaned_at}
    routes = [step(name, 1, "M1", own, run_cost=3) for name, own in hours.items()]
    return instance(routes, book, [machine], **tables)


def cleanings(result):
    return [row.clean_start for row in result.plan.operations if row.clean_start is not None]


def test_a_line_is_cleaned_by_the_clock_at_its_run_cost():
    result = solved(line({"A": 4}, orders("AAAAA"), cleaned_at=-3))
    assert (cleanings(result), result.costs["setup"]) == ([4, 14], 12)


def test_a_cleaning_is_put_off_to_cover_a_later_order():
    book = [
        {"order": "a", "product": "A", "due": 99},
        {"order": "b", "product": "A", "release": 40},
    ]
    result = solved(line({"A": 4}, book, cleaned_at=-50))
    assert cleanings(result) == [32]


def test_a_cleaning_lifts_a_ban():
    bans = [{"from_product": a, "to_product": b, "forbidden": True} for a, b in ("AB", "BA")]
    result = solved(line({"A": 1, "B": 1}, orders("AB"), changeovers=bans), "construct")
    assert (result.feasible, cleanings(result)) == (True, [1])


def test_a_run_waits_for_the_morning_if_the_night_would_outlast_its_cleaning():
    result = solved(line({"A": 5}, orders("A", release=5), downtime=NIGHTS))
    assert (cleanings(result), times(result)) == ([6], [("A0", 1, 24, 29)])


@pytest.mark.parametrize(("hours", "most", "downtime"), [(11, 10, []), (9, 8, NIGHTS)])
def test_a_step_that_fits_between_no_two_cleanings_is_a_proof(hours, most, downtime):
    result = solved(line({"A": hours}, orders("A"), downtime=downtime), "auto")
    assert result.status == "infeasible"
    assert (
        f"{hours} h, but its machines work for at most {most} h between cleanings" in result.reason
    )


def test_clean_every_alone_is_refused():
    with pytest.raises(schedkit.InputError, match="row 1, column clean_every: needs a clean_time"):
        instance([step("A", 1, "M1", 1)], [], [{"machine": "M1", "clean_every": 5}])


def test_a_step_of_no_time_is_planned_and_pushes_nothing_over_a_night():
    routes = [step("A", 10, "M1", 4), step("A", 20, "M2", 0), step("A", 30, "M1", 4)]
    result = solved(instance(routes, orders("A", due=8), ("M1", "M2"), downtime=NIGHTS), "auto")
    assert (result.status, result.cost) == ("optimal", 8)
    assert times(result) == [("A0", 10, 0, 4), ("A0", 20, 4, 4), ("A0", 30, 4, 8)]


def test_a_step_with_neither_hours_nor_rate_is_still_refused():
    with pytest.raises(schedkit.InputError, match="row 1, column hours: is missing"):
        instance([{"product": "A", "machine": "M1"}], [])


@pytest.mark.parametrize(
    ("first", "second", "cost"), [({"rate": 25}, {"rate": 50}, 6), ({"hours": 4}, {"hours": 4}, 8)]
)
def test_an_order_of_nothing_is_left_out_with_a_remark(first, second, cost):
    routes = [step("A", 1, "M1", 0) | first, step("A", 2, "M2", 0) | second]
    book = [*orders("A", quantity=100, due=48), {"order": "Z", "product": "A", "quantity": 0}]
    result = solved(instance(routes, book, ("M1", "M2"), links=[{"before": "Z", "after": "A0"}]))
    assert (result.cost, result.service) == (cost, "1 of 1 orders on time")
    assert "Orders with a quantity of 0 are left out: Z." in result.remarks


def test_an_efficiency_that_changes_nothing_is_warned_of():
    machines = [{"machine": "M1", "efficiency": 0.5}]
    result = solved(instance([step("A", 1, "M1", 10)], orders("A", due=12), machines))
    assert result.cost == 10
    assert (
        "column efficiency: multiplies rates, and has no effect on the hours" in result.warnings[0]
    )


@pytest.mark.parametrize("space", range(3))
def test_every_space_agrees_with_the_checker_in_a_generated_plant(space):
    flags = dict.fromkeys(("batches", "vessels", "cleaning", "materials", "operators"), True)
    settings = flags | {"orders": 5, "family": "flow", "shifts": "weekdays", "max_early": 200}
    problem = schedkit.generate("jobs", settings=settings)
    options = {"debug": True, "settings": {"moves": {"space": space}}}
    assert schedkit.solve(problem, "anneal", iterations=300, workers=1, **options).feasible


@pytest.mark.parametrize(("seed", "space"), [(357, 1), (357, 3), (465, 3)])
def test_a_decoding_forgets_who_stood_behind_a_frozen_batch(seed, space):
    """The last space is the bottleneck's."""
    problem = random_process(seed, 7, None)
    options = {"start": solved(problem, "construct"), "freeze_until": 4, "debug": True}
    result = schedkit.solve(
        problem, "anneal", iterations=400, settings={"moves": {"space": space}}, **options
    )
    assert result.iterations >= 400


@pytest.mark.parametrize("name", ["all", "batches", "cleaning", "materials", "vessels"])
def test_the_checker_and_the_search_agree_with_another_program_on_its_optimum(name):
    problem = schedkit.read(SMALL / f"{name}.json")
    best = schedkit.read_result(SMALL / f"{name}.best.json", problem)
    checked = schedkit.check(problem, best)
    assert (checked.status, checked.costs) == ("feasible", pytest.approx(best.costs))
    found = schedkit.solve(problem, "anneal", iterations=200_000, workers=1)
    assert found.cost == pytest.approx(best.cost)


def test_the_bottlenecks_sequences_keep_each_flavour_on_one_filler():
    """One pasteuriser feeds two fillers with no wait. Each flavour costs 10 to set up."""
    routes = [step(name, 1, "P", 1, max_wait=0) for name in "AB"]
    routes += [step(name, 2, "F", 2, setup_cost=10) for name in "AB"]
    problem = instance(routes, orders("AAAABBBB"), ["P", {"machine": "F", "count": 2}])
    result = solved(problem, settings={"moves": {"space": 3}})
    assert (result.costs["setup"], result.costs["makespan"]) == (20, 10)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "toml"])
def test_every_new_column_is_saved_and_read_back(suffix, tmp_path):
    for seed in range(6):
        schedkit.write(problem := random_process(seed), tmp_path / f"plant.{suffix}")
        assert schedkit.read(tmp_path / f"plant.{suffix}") == problem
