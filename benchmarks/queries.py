"""Reads 500,000 orders through a link and through a join, and tries queries that must be refused.

python benchmarks/queries.py
"""

import resource
import statistics
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

import schedkit

ROWS, START = 500_000, date(2027, 3, 1)
JOIN = "SELECT Item AS product, Due AS due, Qty * Kg AS quantity FROM book JOIN items USING (Item)"
REFUSED = {
    "reads a file": "SELECT * FROM read_csv('{folder}/items.csv')",
    "runs on": "SELECT sum(a.range * b.range % 7) FROM range(9000000) a, range(9000000) b",
    "recurs without end": "WITH RECURSIVE t AS (SELECT 1 n UNION ALL SELECT n FROM t) "
    "SELECT count(*) FROM t",
    "makes a huge list": "SELECT len(range(2000000000))",
    "makes a huge text": "SELECT len(string_agg(repeat('x', 1000), '')) FROM range(100000000)",
    "gives too many rows": "SELECT a.range, b.range FROM range(100000) a, range(100000) b",
}


def main() -> None:
    rng = Random(1)
    recipes = [{"machine": "Line", "product": f"SKU {n}", "rate": 9000} for n in range(200)]
    head = {"problem": "lssp", "start_date": START, "horizon": 24 * 90, "recipes": recipes}
    with tempfile.TemporaryDirectory() as folder:
        book, items = Path(folder, "book.csv"), Path(folder, "items.csv")
        lines = (
            f"SKU {rng.randrange(200)},{START + timedelta(rng.randrange(90))},"
            f"{rng.randrange(1, 10**6) / 100}\n"
            for _ in range(ROWS)
        )
        book.write_text("Item,Due,Qty\n" + "".join(lines))
        items.write_text("Item,Kg\n" + "".join(f"SKU {n},{n % 7 + 1}\n" for n in range(200)))
        columns = {"product": "Item", "due": "Due", "quantity": "Qty"}
        sources = {"book": {"file": str(book)}, "items": {"file": str(items)}}
        link = head | {"orders": {"file": str(book), "columns": columns}}
        query = head | {"sources": sources, "orders": {"query": JOIN}}
        for name, sql in REFUSED.items():
            _refuse(name, head | {"orders": {"query": sql.format(folder=folder)}})
        pairs = [(_seconds(link), _seconds(query)) for _ in range(3)]
    plain, joined = map(statistics.median, zip(*pairs, strict=True))
    print(f"link {plain:.1f} s, query {joined:.1f} s: {joined / plain:.2f} times")


def _seconds(instance: dict[str, Any]) -> float:
    began = time.perf_counter()
    problem: Any = schedkit.read(instance)
    assert len(problem.orders) == ROWS
    return time.perf_counter() - began


def _refuse(name: str, instance: dict[str, Any]) -> None:
    began = time.perf_counter()
    try:
        schedkit.read(instance)
    except schedkit.InputError as error:
        most = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6 * 1.024
        print(f"{name}: {time.perf_counter() - began:.1f} s, {most:.2f} GB at most so far; {error}")


if __name__ == "__main__":
    main()
