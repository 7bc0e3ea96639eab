"""A made-up problem that uses every kind of column, as a stranger's plugin might."""

import enum
from datetime import date
from typing import Annotated, ClassVar, Literal

import openpyxl
import pytest
from pydantic import Field, NonNegativeFloat

import schedkit
from schedkit import Column, Name, Row
from schedkit.timeline import Dated, Downtime

OvenName = Annotated[Name, Column("The oven.", refers_to="ovens")]
BreadName = Annotated[Name, Column("The bread.", refers_to="breads")]


class Fuel(enum.Enum):
    GAS = "gas"
    WOOD = "wood"


class Bread(Row):
    key = ("bread",)
    bread: Annotated[Name, Column("Its name.")]
    stock: Annotated[NonNegativeFloat, Column("On the shelf.", "kg")] = 0.0


class Oven(Row):
    key = ("oven",)
    oven: Name
    state: Literal["off", "on"] = "off"
    fuel: Fuel = Fuel.GAS
    steam: bool = False
    trays: int | None = 4
    serviced: date | None = None
    shelves: tuple[float, ...] = ()


class Order(Row):
    bread: BreadName
    due: Annotated[NonNegativeFloat, Column("When it leaves.", "h", moment=True, closes=True)]
    quantity: Annotated[NonNegativeFloat, Column("How much.", "kg")]
    late_cost: NonNegativeFloat | None = None


class Demand(Row):
    bread: BreadName
    day: Annotated[int, Field(ge=1), Column("The day.", "day", moment=True)]
    quantity: NonNegativeFloat


class Changeover(Row):
    key = ("oven", "from_bread", "to_bread")
    oven: OvenName
    from_bread: BreadName
    to_bread: BreadName
    setup_time: Annotated[NonNegativeFloat, Column("How long.", "h")]
    setup_cost: NonNegativeFloat


class Stop(Downtime):
    oven: OvenName


class Bakery(Dated):
    kind = "bakery"
    horizon: Annotated[float, Field(gt=0), Column("The end.", "h")]
    breads: Annotated[tuple[Bread, ...], Field(min_length=1)]
    ovens: tuple[Oven, ...]
    orders: tuple[Order, ...] = ()
    demand: tuple[Demand, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    downtime: tuple[Stop, ...] = ()

    def faults(self):
        for number, order in enumerate(self.orders, 1):
            if order.due > self.horizon:
                yield schedkit.Fault("is past the horizon", "orders", number, "due")


class Bake(Row):
    oven: OvenName
    bread: BreadName
    start: Annotated[float, Column("In.", "h", moment=True)]
    end: Annotated[float, Column("Out.", "h", moment=True)]


class Cost(Row):
    amount: float


class Baking(schedkit.Solution):
    heat: float = 220.0
    bakes: tuple[Bake, ...]
    costs: tuple[Cost, ...] = ()  # Named like a sheet that every result has.


class Hours(schedkit.Evaluator):
    def evaluate(self, solution):
        return schedkit.Evaluation({"hours": sum(b.end - b.start for b in solution.bakes)})


class BakeryPlugin(schedkit.Plugin):
    problem, solution, evaluator = Bakery, Baking, Hours

    def construct(self, problem, rng):
        return Baking(bakes=())


class Recipe(schedkit.FileFormat):
    """Only read: the horizon, then the breads."""

    suffixes: ClassVar = (".recipe",)

    def decode(self, content):
        horizon, *breads = content.decode().split()
        rows = [{"bread": bread} for bread in breads]
        return {"problem": "bakery", "horizon": int(horizon), "breads": rows, "ovens": []}


def bakery(**changes):
    data = {
        "horizon": 500,
        "breads": [{"bread": "rye"}, {"bread": "spelt"}],
        "ovens": [{"oven": "O1"}, {"oven": "O2"}],
    }
    return Bakery(**data | changes)


SETTINGS = [["problem", "bakery"], ["horizon", 500]]
BASE = {
    "settings": SETTINGS,
    "breads": [["bread"], ["rye"], ["spelt"]],
    "ovens": [["oven"], ["O1"], ["O2"]],
}


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in (BASE | sheets).items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def folder(tmp_path, **files):
    """The bakery as CSV files, of which the given ones have that text or those bytes."""
    plain = {
        name: "".join(",".join(map(str, row)) + "\n" for row in rows) for name, rows in BASE.items()
    }
    (tmp_path / "in").mkdir(exist_ok=True)
    for name, content in (plain | files).items():
        encoded = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "in" / f"{name}.csv").write_bytes(encoded)
    return tmp_path / "in"


def faults(call, *args, **options):
    with pytest.raises(schedkit.InputError) as caught:
        call(*args, **options)
    return list(caught.value.faults)


def refusal(call, *args, **options):
    return "\n".join(map(str, faults(call, *args, **options)))
