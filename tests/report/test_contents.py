import pytest

import schedkit
from schedkit.core.registry import registry
from schedkit.report import write_report
from schedkit.report.colours import colour, pattern
from schedkit.report.contents import contents_of, search_charts
from schedkit.report.text import amount, column_texts
from tests.report.helpers import contents


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        ([1.0, 20.0], ["1", "20"]),
        ([1234.5, 2.0, None], ["1,234.5", "2.0", ""]),
        ([100 / 3, -1e-13], ["33.33", "0.00"]),
        ([0.012345, 0.5], ["0.0123", "0.5000"]),
        ([5000.0, 0.001], ["5,000", "0.001"]),
        ([14544.9, 5e-8], ["14,544.9", "0.0"]),
        (["007", 7], ["007", "7"]),
    ],
)
def test_a_column_shares_its_decimals(cells, texts):
    assert column_texts(cells) == texts


def test_a_small_cost_keeps_its_figures():
    assert [amount(cost) for cost in (0.0, 0.001234, 1234.567)] == ["0.00", "0.001234", "1,234.57"]


def test_rounding_error_in_a_cost_term_reads_as_zero():
    assert [amount(5e-8, 17000), amount(-1e-12, 2), amount(5, 17000)] == ["0.00", "0.00", "5.00"]


def test_forty_products_all_look_different():
    assert len({(colour(index), pattern(index)) for index in range(40)}) == 40


def test_the_progress_curve_runs_to_the_end_of_the_search():
    trace = [{"seconds": 1, "cost": 300}, {"seconds": 2, "cost": 200}]
    (curve,) = search_charts(contents([], trace=trace, seconds=9, bound=150).result)
    assert [(s.x, s.y) for s in curve.series] == [
        ([1, 2, 9], [300, 200, 200]),
        ([0, 9], [150, 150]),
    ]


def test_charts_that_fail_do_not_cost_the_report(monkeypatch, tmp_path):
    plugin = registry().plugin("lssp")
    problem = plugin.example()
    result = schedkit.solve(problem, "construct")
    monkeypatch.setattr(type(plugin), "charts", lambda *_: 1 / 0)
    write_report(problem, result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "ZeroDivisionError" in page
    assert "setup_start" in page
    with pytest.raises(ZeroDivisionError):
        contents_of(problem, result, strict=True)
