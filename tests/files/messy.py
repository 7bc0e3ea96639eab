"""Three made-up plants as their own systems might export them."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

PLANTS = Path(__file__).parents[2] / "benchmarks" / "plants"
START = datetime(2027, 3, 1)


def plant(name):
    return json.loads((PLANTS / f"{name}.json").read_text(encoding="utf-8"))


def day(hours, closes=True):
    assert hours % 24 == 0
    return (START + timedelta(hours=hours - 24 * closes)).date()


def save_csv(path, rows, separator=",", encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator, lineterminator="\n").writerows(rows)


def save_workbook(path, **sheets):
    path.parent.mkdir(parents=True, exist_ok=True)
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        page = book.create_sheet(name.replace("_", " "))
        for row in rows:
            page.append(row)
    book.save(path)


def attributes_of(data, product):
    return [row["value"] for row in data["attributes"] if row["product"] == product]


ERP_HEADER = (
    "Client,Plant,Sales Org,Sales Order,Line Item,Customer,Customer Name,Material,"
    "Material Description,Created On,Ship Date,Order Qty,Delivered Qty,Open Qty,UoM,Net Value,"
    "Currency,Status,Route,Planner"
)


def erp_row(site, number, product, quantity, due, status):
    head = [100, site, "S01", number, 10, 7000 + len(number), "Corner shop", product, "Pouch"]
    dates = [f"{due - timedelta(30):%m/%d/%Y}", f"{due:%m/%d/%Y}"]
    return [*head, *dates, quantity + 500, 500, quantity, "EA", 12.5, "USD", status, "R1", "P07"]


def erp_dump(folder):
    """Twenty columns, three sites, closed orders, and dates with the month first."""
    data = plant("lssp-pouches")
    orders = [["Open order report"], [], ERP_HEADER.split(",")]
    for at, row in enumerate(data["orders"]):
        own = row["product"], row["quantity"], day(row["due"])
        orders.append(erp_row(2000, row["order"], *own, "Open"))
        if at % 3 == 0:
            orders.append(erp_row(2000, f"OLD-{at}", *own, "Closed"))
        if at % 4 == 0:
            orders.append(erp_row(1000 + 500 * (at % 8), f"X-{at}", "SKU 9", *own[1:], "Open"))
    save_csv(folder / "VA05_open_orders.csv", orders)
    routing = [[2000, r["product"], r["machine"], r["rate"], "1"] for r in data["recipes"]]
    lines = [
        [2000, r["machine"], r["efficiency"] * 100, r["min_run"], r["initial_product"]]
        for r in data["machines"]
    ]
    order = [row["attribute"] for row in data["attributes"][:4]]
    master = [
        [2000, r["product"], "Pouch", *attributes_of(data, r["product"])] for r in data["products"]
    ]
    switches = [
        [r["attribute"], r.get("from_value"), r.get("to_value"), 60 * r["setup_time"]]
        for r in data["switches"]
    ]
    save_workbook(
        folder / "master data.xlsx",
        Routings=[
            ["Plant", "Material", "Work Center", "Speed (pcs/h)", "Version"],
            *routing,
            [1000, "SKU 9", "Line 90", 5, "1"],
        ],
        Work_centers=[
            ["Plant", "Work Center", "OEE (%)", "Minimum run (h)", "Current SKU"],
            *lines,
            [1000, "Line 90", 80, 1, "SKU 9"],
        ],
        Materials=[["Plant", "Material", "Description", *map(str.title, order)], *master],
        Changeover_rules=[["Characteristic", "From", "To", "Changeover (min)"], *switches],
        Shifts=[["Days", "From", "To"], *(list(row.values()) for row in data["shifts"])],
    )


def planners_workbook(folder):
    """Title rows, totals, and three matrices."""
    data = plant("lssp-resin")
    grades, reactors = ([row[key] for row in data[f"{key}s"]] for key in ("product", "machine"))
    dues = sorted({row["due"] for row in data["orders"]})
    demand = {(row["product"], row["due"]): row["quantity"] for row in data["orders"]}
    rates = {(row["product"], row["machine"]): row["rate"] for row in data["recipes"]}
    changes = {
        (r["from_product"], r["to_product"]): r.get("setup_cost", "No") for r in data["changeovers"]
    }
    sales = [[grade, *(demand[grade, due] for due in dues)] for grade in grades]
    stock = {
        "Grade": "product",
        "Stock on hand (t)": "initial_stock",
        "Min stock (t)": "safety_stock",
        "Max stock (t)": "max_stock",
        "Target stock (t)": "closing_stock",
        "Carrying cost ($/t/h)": "holding_rate",
        "Safety penalty ($/t/h)": "safety_rate",
        "Lost margin ($/t)": "lost_cost",
    }
    stops = [
        [r["machine"], day(r["start"], closes=False), day(r["end"]), "Inspection"]
        for r in data["downtime"]
    ]
    save_workbook(
        folder / "March plan.xlsx",
        Read_me=[["Update on Fridays."]],
        Forecast=[
            ["Sales forecast (t)"],
            ["Version 3"],
            [],
            ["Grade", *map(day, dues), "Total"],
            *([*r, sum(r[1:])] for r in sales),
        ],
        Grades=[
            ["Stock policy"],
            [],
            list(stock),
            *([r[key] for key in stock.values()] for r in data["products"]),
        ],
        Rates=[
            ["Output (t/h)"],
            [],
            ["Grade", *reactors],
            *([g, *(rates.get((g, m), "-") for m in reactors)] for g in grades),
        ],
        Transitions=[
            ["Transition cost"],
            [],
            [None, *grades],
            *([a, *(changes.get((a, b), "-") for b in grades)] for a in grades),
        ],
        Reactors=[
            ["Reactor", "Min campaign (days)", "Running now"],
            *(
                [r["machine"], r["min_run"] / 24, r["initial_product"].upper()]
                for r in data["machines"]
            ),
        ],
        Maintenance=[["Reactor", "From", "Until", "Why"], *stops],
    )


def semicolon_files(folder):
    """Decimal commas, minutes, and dates with the day first."""
    data = plant("jobs-paint")

    def save(name, header, rows):
        texts = [
            [f"{c:.10g}".replace(".", ",") if isinstance(c, int | float) else c for c in row]
            for row in rows
        ]
        save_csv(folder / f"{name}.csv", [header.split(";"), *texts], ";")

    def minutes(row, *keys):
        return [None if row.get(key) is None else 60 * row[key] for key in keys]

    save(
        "open orders",
        "Batch no.;Article;Customer;Qty (l);Earliest start;Ship by",
        (
            [
                r["order"],
                r["product"],
                f"Depot {1 + at % 4}",
                r["quantity"],
                f"{day(r['release'], closes=False):%d/%m/%Y}",
                f"{day(r['due']):%d/%m/%Y}",
            ]
            for at, r in enumerate(data["orders"])
        ),
    )
    save(
        "routings",
        "Article;Operation;Work centre;Fixed time (min);Speed (l/h);Hourly cost;Set-up (min);"
        "Set-up cost;Minimum wait (min);Maximum wait (min)",
        (
            [
                r["product"],
                r["step"],
                r["machine"],
                *minutes(r, "hours"),
                r.get("rate"),
                r["run_cost"],
                *minutes(r, "setup_time"),
                r.get("setup_cost"),
                *minutes(r, "min_wait", "max_wait"),
            ]
            for r in data["routes"]
        ),
    )
    save("machines", "Machine;Machine group", (row.values() for row in data["machines"]))
    save(
        "articles",
        "Article;Shade;Binder",
        ([r["product"], *attributes_of(data, r["product"])] for r in data["products"]),
    )
    save(
        "cleaning rules",
        "Characteristic;From;To;Cleaning (min);Cleaning cost",
        (
            [
                r["attribute"],
                r.get("from_value"),
                r.get("to_value"),
                *minutes(r, "setup_time"),
                r["setup_cost"],
            ]
            for r in data["switches"]
        ),
    )
    save(
        "banned changeovers",
        "From;To;Not allowed",
        ([r["from_product"], r["to_product"], "yes"] for r in data["changeovers"]),
    )
    save("shifts", "Days;From;To", (row.values() for row in data["shifts"]))
