import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

from schedkit.charts import Bar, Gantt, Lines, Series, Table
from schedkit.report.terminal import show_charts, show_result
from tests.report.helpers import AWKWARD, MONDAY, charts_named, contents, crowded_gantt


def screen(width, encoding="utf-8"):
    return Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=width, color_system=None)


def text_on(console):
    return console.file.buffer.getvalue().decode(console.encoding)


def drawn(charts, width=80, encoding="utf-8"):
    console = screen(width, encoding)
    show_charts(console, charts)
    return text_on(console)


def test_every_state_has_a_character_of_its_own():
    bars = [
        Bar("F", 0, 2, "zinc", "setup"),
        Bar("F", 2, 8, "zinc"),
        Bar("F", 8, 11, "zinc", "idle"),
        Bar("F", 11, 14, "brass"),
        Bar("F", 16, 20, state="down"),
    ]
    text = drawn([Gantt("Plan", ["F"], bars, 20, blank="off")], width=22)
    assert "F >>ZZZZZZ~~~BBB..####" in text.splitlines()
    for entry in ("Z zinc", "B brass", "> set-up", "~ idle", "# downtime", ". off"):
        assert entry in text


def test_a_key_is_never_another_products_name():
    bars = [Bar("F", 0, 10, "A + B"), Bar("F", 10, 15, "A"), Bar("F", 15, 20, "B")]
    lines = drawn([Gantt("Plan", ["F"], bars, 20)], width=22).splitlines()
    assert "F aaaaaaaaaaAAAAABBBBB" in lines
    assert "a A + B" in lines


def test_names_beyond_the_keys_are_one_entry_of_the_legend():
    bars = [Bar("F", n, n + 1, f"Lot {n}") for n in range(100)]
    text = drawn([Gantt("Plan", ["F"], bars, 100)])
    assert "+ 38 more" in text and "Lot 99" not in text and "*" not in text


def test_a_run_shorter_than_a_character_is_still_seen():
    text = drawn([Gantt("Plan", ["F"], [Bar("F", 500, 501, "A")], 1000)], width=22)
    assert "F ..........A........." in text.splitlines()


def test_a_crowded_chart_has_one_line_per_machine():
    lines = drawn([crowded_gantt(MONDAY)], width=100).splitlines()
    assert [line[:7].strip() for line in lines[1:13]] == [f"Line {n + 1}" for n in range(12)]
    assert "Mar" in lines[14]


def test_names_stay_text():
    text = drawn(charts_named(AWKWARD), width=160)
    assert all(text.count(name) >= 4 for name in AWKWARD)


def test_control_codes_do_not_reach_the_terminal():
    text = drawn(charts_named(["a\x1b[2Jb", "c\x9bd\u202e"]))
    assert r"a\x1b[2Jb" in text
    assert not set(text) & set("\x1b\x9b\u202e")


def test_a_narrow_table_keeps_every_figure_whole():
    table = Table("T", ["name", "first", "second"], [["some name", 1234567.25, 7654321]])
    for width in range(14, 50):
        assert {"1,234,567.25", "7,654,321"} <= set(drawn([table], width).replace(";", "").split())


def test_a_curve_is_drawn_between_its_least_and_greatest_value():
    lines = drawn([Lines("Curve", "x", "y", [Series("cost", [0, 8], [10, 90])])], 30).splitlines()
    assert lines[1].startswith("90 ")
    assert len(lines[1]) == 30
    assert lines[9].startswith("10 *")


def test_a_shortage_is_marked_without_colour():
    series = [Series("stock", [0, 1], [5, low], panel=p) for p, low in (("A", 0), ("B", -5))]
    _, first, second, *_ = drawn([Lines("Stock", "x", "y", series)]).splitlines()
    assert ("!" in first, "!" in second) == (False, True)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"bound": 150.0}, "lower bound 150.00, gap 25.00%"),
        ({"bound": 199.999}, "gap 0.01%"),
        ({"status": "optimal", "bound": 200.0}, "Optimal plan"),
        ({"status": "infeasible", "reason": "Too much is due"}, "Too much is due."),
        ({"details": (Table("Why not", ["short"], [[0.0004], [1200.0]]),)}, "0.0004"),
    ],
)
def test_the_summary_claims_what_the_result_does(fields, words):
    console = screen(100)
    show_result(console, contents([], **fields))
    assert words in text_on(console)


figures = st.floats(-1e15, 1e15) | st.sampled_from([0.0, 1e-300, float("inf"), float("nan")])
words = st.text(max_size=12)


@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    st.lists(
        st.tuples(words, figures, figures, words, st.sampled_from(["work", "setup", "down"])),
        max_size=4,
    ),
    figures,
    st.integers(2, 100),
    st.sampled_from(["utf-8", "ascii", "cp1252"]),
    st.sampled_from([None, MONDAY]),
)
def test_any_chart_fits_any_terminal(rows, end, width, encoding, origin):
    xs, ys = [row[1] for row in rows], [row[2] for row in rows]
    charts = [
        Gantt("G", ["M"], [Bar(*row) for row in rows], end, origin=origin),
        Lines("L", "x", "y", [Series("s", xs, ys)], origin),
        Lines("P", "x", "y", [Series("s", xs, ys, "steps", row[0]) for row in rows], origin),
        Table("T", ["a", "b"], rows),
    ]
    assert max(map(cell_len, drawn(charts, width, encoding).split("\n"))) <= width
