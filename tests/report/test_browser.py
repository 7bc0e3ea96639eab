"""The report as Chromium shows it."""

import shutil
from random import Random

import pytest

import schedkit
from schedkit.charts import Lines, Series
from schedkit.core.registry import registry
from schedkit.report import write_report
from schedkit.report.html import result_page
from tests.report.helpers import AWKWARD, MONDAY, charts_named, contents, crowded_gantt

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]
GANTT = "document.querySelector('.plot')"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        flags = [f"--disable-{feature}" for feature in QUIET]
        yield driver.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page, and fails the test if that page logs an error or asks for anything else."""
    tab = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    tab.set_default_timeout(120_000)
    path, trouble = tmp_path / "report.html", []
    tab.on("pageerror", lambda error: trouble.append(error))
    tab.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    tab.on("request", lambda sent: sent.url != path.as_uri() and trouble.append(sent.url))

    def show(page):
        path.write_text(page, encoding="utf-8")
        tab.goto(path.as_uri())
        tab.wait_for_selector("body[data-drawn]")
        return tab

    yield show
    tab.close()
    assert not trouble


def test_names_stay_text(visit):
    tab = visit(result_page(contents(charts_named(AWKWARD), title="</title><i>")))
    gantt, curves = tab.locator(".plot").nth(0), tab.locator(".plot").nth(1)
    assert tab.title() == tab.inner_text("h1") == "</title><i>"
    assert gantt.locator(".ytick text").all_text_contents() == AWKWARD
    assert sorted(gantt.locator(".bartext").all_text_contents()) == sorted(AWKWARD)
    assert curves.locator(".legendtext").all_text_contents() == AWKWARD
    assert tab.locator("td").all_text_contents() == AWKWARD


def test_a_point_between_gaps_is_drawn(visit):
    curve = Lines("Sweep", "x", "y", [Series("cost", [1, 2, 3], [None, 5, None])])
    assert visit(result_page(contents([curve]))).locator(".scatterlayer .point").count() == 1


def test_a_crowded_gantt_chart_hovers_zooms_and_prints(visit):
    tab = visit(result_page(contents([crowded_gantt(MONDAY)], bound=150.0)))
    assert tab.locator(".main dd").all_text_contents() == ["200.00", "25.00%", "150.00"]
    assert tab.locator(".ytick").count() == 12
    assert tab.locator(".bars .point").count() == 2 * 408 + 12

    area = tab.locator(".nsewdrag").bounding_box()

    def point_at(hour):
        tab.mouse.move(area["x"] + area["width"] * hour / 700, area["y"] + area["height"] / 24)

    point_at(6)
    details = tab.locator(".hovertext").text_content()
    assert "P1 on Line 1" in details
    assert "Mon 2026-03-02 09:00 to Mon 2026-03-02 15:00" in details

    tab.mouse.down()
    point_at(60)
    tab.mouse.up()
    tab.wait_for_function(f"() => {GANTT}.layout.xaxis.range[1].startsWith('2026-03-04')")

    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert tab.locator(".main-svg").first.bounding_box()["width"] <= 700


@pytest.mark.parametrize("kind", ["casting", "jobs", "lssp", "multiproduct", "multipurpose", "psw"])
def test_every_bundled_problem_draws_all_its_charts(visit, tmp_path, kind):
    plugin = registry().plugin(kind)
    problem = plugin.example()
    plan = plugin.construct(problem, Random(1))
    write_report(problem, schedkit.check(problem, plan), tmp_path / "own.html")
    tab = visit((tmp_path / "own.html").read_text(encoding="utf-8"))
    titles = [chart.title for chart in plugin.charts(problem, plan)]
    assert titles
    headings = tab.locator("h2").all_text_contents()
    assert {heading.removesuffix(" (not feasible)") for heading in headings} >= set(titles)
    assert tab.locator(".plot:has(.trace)").count() == tab.locator(".plot").count() > 0
