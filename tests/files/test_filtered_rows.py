"""Rows that name what a link's `where` drops."""

import pytest

import schedkit
from schedkit.core.problem import reading_remarks
from tests.files.helpers import refusal

ORDERS = "order,product,Status\nH,Gate,Closed\nG,Gate,Open\nK,Gate,Open\n"
MACHINES = "machine,group,count,Site\nSaw,,1,North\nMill,Mills,2,South\n"


def plant(folder, columns=None, **tables):
    (folder / "orders.csv").write_text(ORDERS)
    (folder / "machines.csv").write_text(MACHINES)
    orders = {"file": str(folder / "orders.csv"), "where": {"Status": "Open"}, "columns": columns}
    return schedkit.read(
        {
            "problem": "jobs",
            "routes": [{"product": "Gate", "machine": "Saw", "hours": 1}],
            "machines": {"file": str(folder / "machines.csv"), "where": {"Site": "North"}},
            "orders": orders,
            **tables,
        }
    )


def links(*pairs):
    return [{"before": before, "after": after} for before, after in pairs]


@pytest.mark.parametrize("columns", [None, {"order": "order", "product": "product"}])
def test_a_link_goes_with_either_of_its_orders(tmp_path, columns):
    read = plant(tmp_path, columns, links=links("HG", "GK", "Kh"))
    assert [(row.before, row.after) for row in read.links] == [("G", "K")]
    assert reading_remarks(read)[0].startswith("2 rows of links are left out")


def test_a_name_that_was_never_there_is_refused_at_its_own_row(tmp_path):
    assert refusal(plant, tmp_path, links=links("HG", "HX")) == (
        "table links, row 2, column after: 'X' is not in table orders"
    )
    assert "row 3, column after: duplicate of row 2" in refusal(
        plant, tmp_path, links=links("HG", "GK", "GK")
    )
    (tmp_path / "parts.csv").write_text("before,after\nH,G\nX,G\n")
    assert "cell A3: 'X' is not" in refusal(
        plant, tmp_path, links={"file": str(tmp_path / "parts.csv")}
    )


def test_the_calendar_of_another_site_s_machines_goes_with_them(tmp_path):
    stops = [{"machine": name, "start": 1, "end": 2} for name in ("Mill 2", "Saw", "Mills")]
    assert [row.machine for row in plant(tmp_path, downtime=stops).downtime] == ["Saw"]


def test_an_order_never_goes_with_its_product(tmp_path):
    (tmp_path / "products.csv").write_text("product,Use\nGate,old\nDoor,new\n")
    products = {"file": str(tmp_path / "products.csv"), "where": {"Use": "new"}}
    message = refusal(plant, tmp_path, products=products)
    assert "cell B3: 'Gate' is not in table products, as its link leaves it out" in message
