import pickle

import numpy as np
import pandas as pd
import pytest

import schedkit
from schedkit_lssp import Lssp
from schedkit_lssp.model import Order
from tests.files.helpers import faults

RECIPES = pd.DataFrame({"machine": ["Press"], "product": ["<Amber>"], "rate": [10]})
HEAD = {"start_date": pd.Timestamp("2027-03-01"), "horizon": np.int64(96), "recipes": RECIPES}


def orders(**columns):
    dues = pd.to_datetime(["2027-03-02", "2027-03-03"])
    return pd.DataFrame({"product": "<Amber>", "due": dues, "quantity": [10, 20]} | columns)


@pytest.mark.parametrize("build", [lambda **d: schedkit.read({"problem": "lssp", **d}), Lssp])
@pytest.mark.parametrize("dtype", [float, "Float64", object])
def test_frames_with_empty_cells_and_timestamps(build, dtype):
    plant = build(**HEAD, orders=orders(late_cost=pd.array([2, None], dtype=dtype)))
    assert [(o.due, o.late_cost) for o in plant.orders] == [(48, 2), (72, None)]


def test_a_pivot_table_with_units_is_read_as_a_sheet_is():
    months = pd.period_range("2027-03", periods=2, freq="M")
    demand = pd.DataFrame([[5, 7]], pd.Index(["<amber>"], name="product"), months)
    recipes = RECIPES.assign(**{"setup_time (min)": 30, "min_run": pd.Timedelta("90min")})
    plant = schedkit.read(
        {"problem": "lssp", **HEAD, "horizon": "2027-04", "recipes": recipes, "orders": demand}
    )
    assert [(order.due, order.quantity) for order in plant.orders] == [(744, 5), (1464, 7)]
    assert (plant.recipes[0].setup_time, plant.recipes[0].min_run) == (0.5, 1.5)


def test_a_frame_gets_the_faults_of_a_file():
    data = {"problem": "lssp", **HEAD, "orders": orders(quantity=[1, np.nan], late_cots=1)}
    found = [(fault.table, fault.row, fault.column) for fault in faults(schedkit.read, data)]
    assert found == [("orders", 1, "late_cots"), ("orders", 2, "quantity")]


@pytest.mark.parametrize(
    ("given", "hours"),
    [
        (np.datetime64("2027-03-02T06:00", "ns"), 30),
        (np.datetime64("2027-03-02T06:00", "s"), 30),
        (np.datetime64("2027-03-02"), 48),
        (pd.Timestamp("2027-03-02 06:00"), 30),
        (pd.Period("2027-03-02", "D"), 48),
        (np.timedelta64(90, "m").astype("timedelta64[ns]"), 1.5),
        (pd.Timedelta(days=2), 48),
    ],
)
def test_numpy_and_pandas_times(given, hours):
    cells = {"product": "<Amber>", "due": given, "quantity": np.float32(1)}
    for row in (cells, Order(**cells)):
        assert Lssp(**HEAD, orders=[row]).orders[0].due == hours
    assert schedkit.read({"problem": "lssp", **HEAD, "orders": [cells]}).orders[0].due == hours


def test_a_result_as_frames_and_in_a_notebook():
    result = schedkit.solve(Lssp(**HEAD, orders=orders()), "construct", seed=np.int64(1))
    frames = result.frames()
    assert frames["runs"]["quantity"].sum() == pytest.approx(30)
    assert frames["runs"]["end_at"].max() <= pd.Timestamp("2027-03-04")
    assert frames["costs"]["cost"].sum() == pytest.approx(3)  # 30 units at 10 an hour
    assert "&lt;Amber&gt;" in result._repr_html_()
    assert "<Amber>" not in result._repr_html_()
    assert pickle.loads(pickle.dumps(schedkit.Interrupted(result))).result == result
