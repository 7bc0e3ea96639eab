"""Whatever is done to a good file, reading it gives a value or an InputError."""

import contextlib
import json
import warnings
from datetime import date, datetime, time, timedelta
from random import Random

import pytest

import schedkit
from schedkit import files
from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Sheet
from schedkit.files.instances import read_instance
from schedkit.files.results import read_saved
from schedkit.files.sheets.to_sheets import instance_sheets, result_sheets
from schedkit.files.values.export import exported
from tests.files import damaged_files
from tests.files.helpers import Bake, Bakery, Baking, bakery, refusal
from tests.files.swollen_files import SWOLLEN

ROUNDS = 150
PROBLEM = bakery(
    start_date="2026-03-02 06:00",
    orders=[{"bread": "rye", "due": "2026-03-04", "quantity": 5}] * 2,
    downtime=[{"oven": "O1", "start": 1, "end": 2}],
)
BAKES = (Bake(oven="O1", bread="rye", start=1, end=2),) * 2
SCALARS = [
    *(None, True, 0, -1, 1.5, 1e300, 10**400, float("nan"), float("inf"), 46083),
    *("", "rye", "O1", "Total", "-", "1,2", "1.200", "(min)", "due", "value", "plan", "²", "[1"),
    *("0001-01-01", "9999-12-31 24:00", "3/4/2026", "2026-03-02 06:00Z", "start_at", "cost"),
]
CELLS = [*SCALARS, date.min, datetime.max, time(6), timedelta(1), BadCell("bad")]
NESTED = [*SCALARS, "\ud800", [], {}, [1], [[]], {"a": 1}, [{"a": None}]]


def damaged_sheets(sheets, rng):
    for _ in range(rng.randint(1, 4)):
        rows = rng.choice(sheets).rows
        if not rows:
            continue
        row, action = rng.choice(rows), rng.random()
        if action < 0.7 and row:
            row[rng.randrange(len(row))] = rng.choice(CELLS)
        elif action < 0.8:
            rows.remove(row)
        elif action < 0.9:
            row.insert(rng.randint(0, len(row)), rng.choice(CELLS))
        else:
            rows.insert(rng.randint(0, len(rows)), rng.choices(CELLS, k=3))
    return sheets


def damaged_document(item, rng):
    data = json.loads(files.to_json(item))
    for _ in range(rng.randint(1, 3)):
        part = data
        while part:
            key = rng.choice(list(part) if isinstance(part, dict) else range(len(part)))
            if isinstance(part[key], dict | list) and part[key] and rng.random() < 0.85:
                part = part[key]
            else:
                part[key] = json.loads(json.dumps(rng.choice(NESTED)))
                break
    return data


def instance_with_matrices():
    sheets = instance_sheets(Bakery, exported(PROBLEM))
    block = [["rye", None, 1], ["spelt", 2]]
    changeovers = [["O1 time", "rye", "spelt"], *block, ["O1 cost", "rye", "spelt"], *block]
    return [
        *(sheet for sheet in sheets if sheet.name not in ("demand", "changeovers")),
        Sheet("demand", [["bread", 1, 2], ["rye", 3, 4], ["spelt", 5, 6]]),
        Sheet("changeovers", [list(row) for row in changeovers]),
    ]


@pytest.mark.parametrize("as_sheets", [True, False])
@pytest.mark.parametrize("is_result", [True, False])
def test_damage_never_ends_in_a_traceback(as_sheets, is_result):
    warnings.simplefilter("ignore", schedkit.InputWarning)
    rng, read = Random(1), 0
    item = schedkit.check(PROBLEM, Baking(bakes=BAKES)) if is_result else PROBLEM
    for _ in range(ROUNDS):
        if not as_sheets:
            content = damaged_document(item, rng)
        elif is_result:
            content = damaged_sheets(result_sheets(Baking, exported(item), True), rng)
        else:
            content = damaged_sheets(instance_with_matrices(), rng)
        with contextlib.suppress(schedkit.InputError):
            back = read_saved(content, PROBLEM, False) if is_result else read_instance(content)
            files.to_json(back).encode()
            read += 1
    assert 0 < read < ROUNDS


@pytest.mark.parametrize("kind", damaged_files.FORMATS)
def test_damaged_bytes_are_read_or_refused_in_silence(kind, capfd):
    warnings.simplefilter("ignore", schedkit.InputWarning)
    read = 0
    for seed in range(ROUNDS):
        with contextlib.suppress(schedkit.InputError):
            damaged_files.read(damaged_files.damaged(kind, Random(seed)))
            read += 1
    assert 0 < read < ROUNDS
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", SWOLLEN)
def test_a_small_file_that_asks_for_much_meets_a_limit(name):
    make, cause = SWOLLEN[name]
    assert cause in refusal(damaged_files.read, make())
