"""Reads 50,000 linked orders from an export of 20 columns, as CSV and as a workbook.

python benchmarks/linked_rows.py
"""

import csv
import statistics
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from random import Random

import openpyxl

import schedkit

ROWS = 50_000
LINK = {
    "columns": {"order": "SO", "product": "Item", "quantity": "Qty (t)", "due": "Ship by"},
    "where": {"Plant": 2000},
}


def main() -> None:
    rng, start = Random(1), date(2027, 3, 1)
    rows = [["SO", "Item", "Qty (t)", "Ship by", "Plant", *(f"Other {n}" for n in range(15))]]
    for number in range(ROWS):
        due, item = start + timedelta(rng.randrange(90)), f"SKU {rng.randrange(200)}"
        others = [
            f"text {rng.randrange(500)}" if n % 2 else rng.randrange(10**6) for n in range(15)
        ]
        rows.append([f"SO-{number}", item, rng.randrange(1, 10**5) / 100, due, 2000, *others])
    recipes = [{"machine": "Line", "product": f"SKU {n}", "rate": "9000 kg/h"} for n in range(200)]
    head = {"problem": "lssp", "start_date": start, "horizon": 24 * 90, "recipes": recipes}
    with tempfile.TemporaryDirectory() as folder:
        text, book = Path(folder, "orders.csv"), openpyxl.Workbook(write_only=True)
        with text.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        page = book.create_sheet()
        for row in rows:
            page.append(row)
        book.save(text.with_suffix(".xlsx"))
        for path in (text, text.with_suffix(".xlsx")):
            seconds = []
            for _ in range(3):
                began = time.perf_counter()
                assert (
                    len(schedkit.read(head | {"orders": LINK | {"file": str(path)}}).orders) == ROWS
                )
                seconds.append(time.perf_counter() - began)
            print(f"{path.suffix}: {statistics.median(seconds):.2f} s")


if __name__ == "__main__":
    main()
