"""Files on which other spreadsheet libraries and solvers have been known to stumble."""

import tracemalloc
from pathlib import Path

import pytest

import schedkit
from schedkit.files.formats import limits
from schedkit.files.formats.workbooks import read_sheets
from schedkit_lssp.exact import ExactSettings, solve
from tests.files.helpers import folder, refusal
from tests.solvers.helpers import run_on

CASES = Path(__file__).with_name("library_cases")


@pytest.mark.parametrize(
    ("name", "product"),
    [("scaled-format", "A"), ("text-and-run", "AB"), ("short-records", "A"), ("biff2", "A")],
)
def test_the_order_is_what_its_cells_show(name, product):
    (order,) = schedkit.read(CASES / f"{name}.toml").orders
    assert (order.product, order.quantity, order.due) == (product, 1500, 24)


@pytest.mark.parametrize("name", ["low-format-id", "low-format-id-control"])
def test_a_file_s_own_format_may_have_any_number(name):
    assert schedkit.read(CASES / f"{name}.toml").recipes[0].setup_time == 0.5


def test_an_error_in_spanish_is_no_zero():
    assert "spreadsheet error #¡DIV/0!" in refusal(schedkit.read, CASES / "spanish-error.toml")


@pytest.mark.parametrize("name", ["wide-rows", "tall-repeat"])
def test_repeats_are_refused_in_little_memory(name, monkeypatch):
    assert "limit of 2,000,000 cells" in refusal(schedkit.read, CASES / f"{name}.toml")
    monkeypatch.setattr(limits, "MOST_CELLS", 50_000)  # Tracing is slow.
    tracemalloc.start()
    try:
        refusal(read_sheets, (CASES / f"{name}.ods").read_bytes())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10e6


@pytest.mark.parametrize(
    "name",
    [
        "Rohr ½",
        "¿Qué tal?",
        "¿cuál?",
        "¡Olé!",
        "d´Or",
        "1¼in",
        "Ø¾”",
        "±½°",
        "5 ¢",
        "3‰",
        "a ÷ b",
        "Nota¹",
    ],
)
def test_ordinary_signs_are_western(tmp_path, name):
    with pytest.warns(schedkit.InputWarning, match="cp1252"):
        problem = schedkit.read(folder(tmp_path, breads=f"bread\n{name}\n".encode("cp1252")))
    assert problem.breads[0].bread == name


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *(("Mąka", "cp1250"), ("Ryż", "cp1250"), ("żyto", "cp1250"), ("Koľko", "cp1250")),
        *(("Almoço", "cp850"), ("Café", "cp850"), ("Größe", "cp850"), ("Año", "cp850")),
    ],
)
def test_letters_of_other_code_pages_are_not_taken_for_signs(tmp_path, name, page):
    path = folder(tmp_path, breads=f"bread\n{name}\n".encode(page))
    assert "save the file as UTF-8" in refusal(schedkit.read, path)


def test_a_prohibitive_price_does_not_overflow():
    problem = schedkit.read(CASES / "prohibitive.json")
    result = schedkit.solve(problem, "exact", iterations=20_000, workers=1)
    assert result.cost == pytest.approx(5.007, abs=1e-3)
    assert result.bound <= result.cost


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_tiny_costs_prove_no_false_bound(solver):
    run, board = run_on(schedkit.read(CASES / "tiny-costs.json"), 10**9)
    solve(run, ExactSettings(solver=solver, warm_start=False))
    assert (board.rank.cost, board.bound) == pytest.approx((5.57e-6, 5.57e-6), rel=1e-5)
