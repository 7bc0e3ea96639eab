"""Problems in which each product has its own unit."""

from typing import Annotated

import pytest

import schedkit
from schedkit import Column, Name, Row
from schedkit.core.problem import reading_remarks
from schedkit.files.sheets.draft import Draft
from tests.files.helpers import refusal

Named = Annotated[Name, Column(refers_to="products")]


class Product(Row):
    key = ("product",)
    product: Name
    stock: Annotated[float, Column(unit="units")] = 0


class Receipt(Row):
    product: Named
    quantity: Annotated[float, Column(unit="units")]


class Material(Row):
    product: Named
    material: Named
    quantity: float


class Works(schedkit.Problem):
    kind = "works"
    units_by = "products"
    products: tuple[Product, ...]
    receipts: tuple[Receipt, ...]
    materials: tuple[Material, ...] = ()


def book(orders, rates, **settings):
    return schedkit.read(
        {
            "problem": "jobs",
            "routes": [{"product": p, "machine": "M", "rate": r} for p, r in rates.items()],
            "orders": [
                {"order": number, "product": product, "quantity": quantity}
                for number, (product, quantity) in enumerate(orders)
            ],
            **settings,
        }
    )


def figures(read):
    return [row.quantity for row in read.orders], [row.rate for row in read.routes]


def test_one_product_in_two_units_is_converted():
    orders = [("Resin", "500 kg"), ("Resin", "300 kg"), ("resin", "2 t"), ("Lid", "7 pcs")]
    read = book([*orders, ("Sand", "3 t")], {"Resin": "1 t/h", "Lid": 5, "Sand": "500 kg/h"})
    assert figures(read) == ([500, 300, 2000, 7, 3], [1000, 5, 0.5])
    assert read.quantity_unit is None
    assert "for 'Resin', t were converted to kg" in reading_remarks(read)[0]


def test_or_else_refused():
    message = refusal(book, [("Lid", "7 pcs"), ("Sand", "3 t")], {"Lid": "5 kg/h", "Sand": 1})
    assert message.startswith(
        "table routes, row 1, column rate: is in kg, which cannot be converted to the pcs of 'Lid'"
    )


def test_a_bare_number_beside_a_conversion_is_pointed_out():
    orders = [("Resin", "5 kg"), ("Resin", "3 kg"), ("Resin", "2 t"), ("Lid", "7 pcs")]
    with pytest.warns(schedkit.InputWarning, match="rate: has no unit.* kg for 'Resin', to"):
        book(orders, {"Resin": 1, "Lid": 5})


def test_units_that_all_convert_still_come_to_one():
    orders = [("Resin", "500 kg"), ("Resin", "300 kg"), ("Sand", "3 t")]
    with pytest.warns(schedkit.InputWarning, match="taken to be in kg"):
        read = book(orders, {"Resin": 10, "Sand": 20})
    assert (figures(read), read.quantity_unit) == (([500, 300, 3000], [10, 20]), "kg")


def test_a_quantity_unit_holds_for_all():
    rates = {"Resin": 10, "Sand": 20}
    read = book([("Resin", "500 kg"), ("Sand", "3 t")], rates, quantity_unit="t")
    assert figures(read) == ([0.5, 3], [10, 20])
    orders = [("Resin", "5 kg"), ("Sand", "3 bags")]
    assert "without that setting" in refusal(book, orders, rates, quantity_unit="t")


def test_a_bill_of_materials_keeps_the_units_that_it_relates():
    draft = Draft(
        {
            "products": [{"product": "Paint", "stock": "500 kg"}, {"product": "Dye"}],
            "receipts": [
                {"product": "Paint", "quantity": "2 t"},
                {"product": "Dye", "quantity": "40 g"},
            ],
            "materials": [{"product": "Paint", "material": "Dye", "quantity": 8}],
        }
    )
    draft.tidy(Works)
    with pytest.warns(schedkit.InputWarning, match="materials, column quantity.* t for 'Paint'"):
        read = draft.build(Works)
    assert [row.quantity for row in read.receipts] == [2, 40]
    assert (read.products[0].stock, read.materials[0].quantity) == (0.5, 8)
