import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit import InputError
from schedkit.core.validation import validate
from tests.files.helpers import Bakery, faults

ORDER = {"bread": "rye", "due": 1, "quantity": 2}
BASE = {"horizon": 9, "breads": [{"bread": "rye"}], "ovens": [], "orders": [ORDER]}


def found(**changes):
    return {
        (f.table, f.row, f.column): f.message for f in faults(validate, Bakery, BASE | changes, [])
    }


@pytest.mark.parametrize(
    "value", [-1, math.nan, math.inf, "nan", "1e999", 10**400, 1e16, True, "many", [1], None]
)
def test_a_bad_number_is_one_fault_with_its_place(value):
    assert list(found(orders=[ORDER, ORDER | {"quantity": value}])) == [("orders", 2, "quantity")]


def test_faults_of_every_kind_come_together_in_the_file_s_order():
    messages = found(
        breads=[{"bread": "rye"}, {"bread": " rye "}],
        orders=[ORDER | {"bread": "ry"}, ORDER | {"quantity": -1}, ORDER | {"due": 10}],
    )
    assert list(messages.items()) == [
        (("breads", 2, "bread"), "duplicate of row 1 ('rye')"),
        (("orders", 1, "bread"), "'ry' is not in table breads; did you mean 'rye'?"),
        (("orders", 2, "quantity"), "must be greater than or equal to 0, not -1"),
        (("orders", 3, "due"), "is past the horizon"),
    ]


def test_a_misspelt_column_is_one_fault_however_many_rows_have_it():
    row = {"bread": "rye", "due": 1, "quantiy": 2}
    assert found(orders=[row] * 3) == {
        ("orders", 1, "quantiy"): "unknown name; did you mean 'quantity'?"
    }


def test_a_misspelt_table_is_a_fault_though_the_table_is_optional():
    assert found(downtimes=[]) == {
        ("downtimes", None, None): "unknown name; did you mean 'downtime'?"
    }


def test_a_faulty_only_row_does_not_make_its_table_empty():
    assert list(found(breads=[{"bread": "rye", "stock": -1}])) == [("breads", 1, "stock")]


def test_an_unrelated_column_is_set_aside_only_if_the_caller_will_tell():
    data, ignored = BASE | {"orders": [ORDER | {"customer": "A"}] * 2}, []
    assert len(validate(Bakery, data, ignored).orders) == 2
    assert [(fault.table, fault.column) for fault in ignored] == [("orders", "customer")]
    assert "choose from" in faults(validate, Bakery, data)[0].message


ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text()
    | st.dates()
    | st.datetimes(),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(list(ORDER)), inner)
    ),
    max_leaves=4,
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from([*BASE, "start_date"]), st.sampled_from(list(ORDER)), ANYTHING, ANYTHING)
def test_any_data_gives_an_instance_or_placed_faults(key, column, value, cell):
    data = BASE | {"start_date": "2026-03-02", "orders": [ORDER | {column: cell}], key: value}
    try:
        assert isinstance(validate(Bakery, data, []), Bakery)
    except InputError as error:
        assert error.faults
        assert all(fault.table or fault.column for fault in error.faults)
