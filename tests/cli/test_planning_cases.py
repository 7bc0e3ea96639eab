"""Small plants on which a planner was once let down, with the answers worked by hand."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.cli.helpers import read_json, write_json

CASES = Path(__file__).with_name("planning_cases")
BUDGET = ("--iterations", "60000", "--workers", "1")


@pytest.fixture
def solve(bare):
    def run(path, *options):
        return json.loads(bare("solve", CASES / path, "--json", *BUDGET, *options).out)

    return run


def made(result):
    totals = {}
    for run in result["plan"]["runs"]:
        totals[run["product"]] = totals.get(run["product"], 0) + run["quantity"]
    return totals


def edited(case, table, change):
    """A copy of the case's folder in the current one, with one file's text changed."""
    shutil.copytree(CASES / case / "plant", "plant")
    path = Path("plant", f"{table}.csv")
    path.write_text(change(path.read_text()))
    return Path("plant").resolve()


@pytest.mark.parametrize(
    ("path", "cost", "words"),
    [
        ("changeovers-for-all-machines/plant", 550, "2 of 2 orders on time"),
        ("forbidden-changeover/plant", 600, "2 of 2 orders on time"),
        ("daily-shift/plant", 500, "2 of 2 orders on time"),
        ("no-cost-columns/plant", 22, "the cost is in machine hours"),
        ("overdue-order-refused/plant", 5250, "1 never made"),
        (
            "order-past-horizon-refused/plant",
            250,
            "row 3, column due, cell B3: is past the horizon",
        ),
        ("two-priorities-one-day/plant", 350, "The highest are paid"),
        ("max-run-defeated/plant", 2450, "no time and no cost, so max_run is void"),
        ("small-order-dropped/plant.json", 300.00016, "2 of 2 orders on time"),
        ("zero-quantity-order/without.json", 810, "0 of 1 order on time"),
        ("zero-quantity-order/zero-line-priced.json", 1430, "row 2, column quantity: is 0"),
        ("late-order-never-made/plant", 1_800_540, "never made (1,800 of 4,000 units)"),
    ],
)
def test_the_cost_and_what_the_result_says(solve, path, cost, words):
    result = solve(path)
    assert result["status"] in ("optimal", "feasible")
    assert result["cost"] == pytest.approx(cost, rel=1e-8)
    assert words in " ".join([result["service"], *result["remarks"], *result["warnings"]])


@pytest.mark.parametrize("case", ["late-order-never-made", "late-cost-counts-due-dates"])
def test_a_late_rate_has_everything_made(solve, case):
    result = solve(f"{case}/plant")
    assert not result["all_made"]
    assert "give a late_rate" in result["remarks"][0]
    plant = edited(
        case,
        "orders",
        lambda text: "".join(f"{line.rpartition(',')[0]}\n" for line in text.split()),
    )
    with (plant / "settings.csv").open("a") as settings:
        settings.write("late_rate,1\n")
    result = solve(plant)
    assert result["all_made"]
    assert max(run["end"] for run in result["plan"]["runs"]) <= 48
    assert "every 24 h" in result["remarks"][0]


def test_a_cancelled_line_is_named(solve):
    result = solve("zero-quantity-order/zero-line.json")
    assert result["status"] == "infeasible"
    assert "table orders, row 2, column quantity: is 0" in result["warnings"][0]


def test_free_production_makes_only_what_is_ordered(solve):
    assert made(solve("makes-more-than-ordered/plant")) == pytest.approx(
        {"Plum": 2000, "Pear": 1000}
    )


def test_a_forbidden_pair_sets_the_order(solve):
    runs = solve("forbidden-changeover/plant")["plan"]["runs"]
    assert [run["product"] for run in runs] == ["Pear", "Plum"]


def test_check_warns_of_an_order_that_hides_in_the_tolerance(bare):
    run = {"machine": "Press", "product": "Amber", "setup_start": 0, "start": 2, "end": 12}
    plan = write_json("plan.json", {"runs": [run]})
    result = json.loads(bare("check", CASES / "small-order-dropped/plant.json", plan, "--json").out)
    assert (result["status"], result["cost"]) == ("feasible", 250)
    assert result["warnings"] == ["Amber is 8 short at hour 48. That is within the tolerance."]


def test_runs_show_their_quantities_and_orders_everywhere(bare):
    plant = CASES / "plan-has-no-quantities/plant"
    shown = bare("solve", plant, *BUDGET, "-o", "plan.json", "-o", "plan.xlsx").out
    runs = read_json("plan.json")["plan"]["runs"]
    assert {(run["quantity"], run["orders"]) for run in runs} == {(1000, "SO-1"), (1000, "SO-2")}
    assert shown.index("2 of 2 orders on time. ") < shown.index("cost 500.00")
    page = openpyxl.load_workbook("plan.xlsx")["list Kettle"]
    assert [row[-2:] for row in page.values] == [
        ("quantity", "orders"),
        (1000, "SO-1"),
        (1000, "SO-2"),
    ]
    assert page.page_setup.orientation == "landscape"
    checked = bare("check", plant, "plan.xlsx")
    assert (checked.code, checked.err) == (0, "")


def test_breaks_are_pauses_if_they_are_marked_so(solve):
    assert "set pause to true" in json.dumps(solve("setup-after-every-break/plant")["details"])

    def paused(text):
        header, *lines = text.split()
        return "\n".join([f"{header},pause", *(f"{line},yes" for line in lines)])

    assert solve(edited("setup-after-every-break", "downtime", paused))["cost"] == pytest.approx(
        350
    )


def test_a_minimum_run_may_span_a_pause(solve):
    data = read_json(CASES / "min-run-across-break/plant.json")
    data["downtime"][0]["pause"] = True
    assert solve(Path(write_json("plant.json", data)).resolve())["cost"] == pytest.approx(250)


def test_a_machine_with_no_window_is_not_called_busy(solve):
    result = solve("explanation-says-busy/plant.json")
    assert "no window between downtimes holds a set-up and min_run" in result["reason"]
    assert "(14 h; the longest is 10 h)" in result["details"][0]["rows"][0][-1]


@pytest.mark.parametrize(
    ("case", "plant", "plan", "cost"),
    [
        ("check-needs-setup-start", "plant", "ours.csv", 500),
        ("clock-times-only", "plant.json", "runs.csv", 50 + 20 * 100 / 7),
    ],
)
def test_a_plant_can_price_its_own_schedule(bare, case, plant, plan, cost):
    result = json.loads(bare("check", CASES / case / plant, CASES / case / plan, "--json").out)
    assert (result["status"], result["cost"]) == ("feasible", pytest.approx(cost))


def test_a_quantity_stands_in_for_the_end(bare):
    plant, plan = CASES / "check-needs-setup-start/plant", Path("ours.csv")
    plan.write_text("machine,product,start,quantity\nKettle,Plum,1,1000\nKettle,Pear,12,1000\n")
    result = json.loads(bare("check", plant, plan, "--json").out)
    assert [run["end"] for run in result["plan"]["runs"]] == [11, 22]
    plan.write_text("machine,product,start,end,quantity\nKettle,Plum,1,11,900\n")
    assert "has a quantity of 900, but its times make 1000" in bare("check", plant, plan).err
    plan.write_text("machine,product,start,end\nKettle,Plum,1,\n")
    assert "row 2, column end, cell D2: is missing" in bare("check", plant, plan).err


@pytest.mark.parametrize("start", ["plan.json", "plan-cut.json"])
def test_a_run_is_cut_at_the_breakdown(bare, solve, start):
    case = CASES / "replan-breakdown"
    result = solve(
        case / "plant.json", "--start", case / start, "--freeze-until", 6, "-o", "new.xlsx"
    )
    assert result["cost"] == pytest.approx(360)
    runs = [(run["machine"], run["quantity"]) for run in result["plan"]["runs"]]
    assert runs == [("Press", 40), ("Mill", 60)]
    assert bare("check", case / "plant.json", "new.xlsx").code == 0


@pytest.mark.parametrize("until", [0, 3, 8])
@pytest.mark.parametrize(("prefix", "cost"), [("", 120), ("casting-", 30)])
def test_work_under_way_goes_on_from_hour_0(bare, solve, prefix, cost, until):
    case = CASES / "replan-run-over-midnight"
    today, yesterday = (case / f"{prefix}{day}.json" for day in ("today", "yesterday"))
    result = solve(today, "--start", yesterday, "--freeze-until", until, "-o", "new.json")
    assert result["status"] in ("optimal", "feasible")
    assert result["cost"] == pytest.approx(cost)
    assert bare("check", today, "new.json").code == 0


def test_an_order_missed_before_the_freeze_leaves_a_plan_for_the_rest(bare):
    data = read_json(CASES / "replan-breakdown/plant.json")
    data["orders"].append({"product": "Amber", "due": 10, "quantity": 70})
    start = CASES / "replan-breakdown/plan.json"
    shown = bare(
        "solve", write_json("p.json", data), *BUDGET, "--start", start, "--freeze-until", 12
    )
    assert "Amber is 30 short at hour 10." in shown.out
    assert "1 late. Plan for the time after the freeze: cost 570.00" in shown.out
