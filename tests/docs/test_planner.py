"""Follows the planner's pages, as a reader would."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import schedkit
from tests.cli.conftest import bare  # noqa: F401
from tests.testing.helpers import REPOSITORY


def blocks(page):
    text = (REPOSITORY / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S)


def edit(path, block):
    old, new = ("".join(re.findall(rf"^\{sign}(.*\n)", block, re.M)) for sign in "-+")
    text = path.read_text(encoding="utf-8")
    assert not old or text.count(old) == 1
    path.write_text(text.replace(old, new) if old else f"{text}\n{new}", encoding="utf-8")


@pytest.mark.filterwarnings("ignore:.*made from other data")
def test_the_tutorial_leads_to_a_replanned_week(bare, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    shutil.copytree(REPOSITORY / "examples" / "paint-works", "examples/paint-works")
    outcomes = []
    for language, block in blocks("tutorial.md"):
        if language == "diff":
            edit(Path("plant.toml"), block)
        elif language == "text":
            assert block.strip() in " ".join(outcomes[-1].out.split())
        else:
            # An iteration budget stands in for the reader's seconds.
            words = shlex.split(block.replace("-t 5", "--iterations 30000 --workers 1"))
            outcomes.append(bare(*words[1:]))
    assert [outcome.code for outcome in outcomes] == [0, 0, 0, 1, 0, 0]

    plant, breakdown = schedkit.read("plant.toml"), 58
    monday, wednesday = (
        schedkit.read_result(name, plant).plan.operations
        for name in ("monday.xlsx", "wednesday.xlsx")
    )
    assert {step for step in monday if step.end <= breakdown} <= set(wednesday)
    on_filler = [step for step in wednesday if step.machine == "Filler 1"]
    assert all(step.end <= breakdown or step.setup_start >= 96 for step in on_filler)


def test_the_example_of_dataframes_runs(capsys):
    (code,) = (block for language, block in blocks("links.md") if language == "python")
    exec(code, {})
    assert float(capsys.readouterr().out) == 600


def test_the_example_of_links_reads(tmp_path):
    (tmp_path / "exports").mkdir()
    sales = {"Material": "Plum", "Open qty": [5, 7], "Ship by": 24, "Plant": 2000}
    pd.DataFrame(sales | {"Status": ["firm", "closed"]}).to_excel(tmp_path / "exports/sales.xlsx")
    (tmp_path / "exports/rates.csv").write_text("Line,SKU,Speed\nKettle,Plum,2\n")
    (tmp_path / "plant.toml").write_text(blocks("links.md")[0][1])
    plant = schedkit.read(tmp_path / "plant.toml")
    assert ([order.quantity for order in plant.orders], plant.recipes[0].rate) == ([5], 120)


@pytest.mark.parametrize(
    ("title", "columns", "rows"),
    [
        ("A look-up", "order quantity", [("1", 10_000), ("2", 660)]),
        (
            "A computed rate",
            "machine tool rate",
            [("Large", "T1", 720), ("Small", "T1", 720), ("Large", "T2", 200)],
        ),
        ("Wide routings", "product step rate", [("Hub", 1, 12), ("Hub", 2, 7.5), ("Pin", 1, 20)]),
        ("A list in one cell", "machine rate", [("North", 60), ("South", 60), ("South", 40)]),
        ("Netting off", "order quantity", [("1", 60), ("2", 50)]),
    ],
)
def test_each_recipe_of_the_cookbook(tmp_path, monkeypatch, title, columns, rows):
    monkeypatch.chdir(tmp_path)
    page = (REPOSITORY / "docs" / "queries.md").read_text(encoding="utf-8")
    recipe = page.partition(f"### {title}")[2].partition("\n#")[0]
    for name, text in re.findall(r"`(\w+\.csv)`\n```csv\n(.*?)```", recipe, re.S):
        Path(name).write_text(text, encoding="utf-8")
    given = tomllib.loads(re.search(r"```toml\n(.*?)```", recipe, re.S)[1])
    routes = [
        {"product": one, "machine": "M", "hours": 1} for one in ("Foil", "Tape", "Hub", "Pin")
    ]
    plant = schedkit.read({"problem": "jobs", "routes": routes, "orders": []} | given)
    table = plant.orders if "orders" in given else plant.routes
    read = [tuple(getattr(row, column) for column in columns.split()) for row in table]
    assert read == [pytest.approx(row) for row in rows]
