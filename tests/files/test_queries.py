"""Tables that SQL makes of exports."""

import datetime
import subprocess
import sys

import openpyxl
import pytest

import schedkit
from schedkit.core.problem import sources_of
from schedkit.files.formats import limits
from schedkit.files.links.queries import process
from schedkit.files.links.queries.database import Database
from schedkit.files.links.queries.messages import Load, Refusal, Run, TextColumn
from tests.files.helpers import faults, refusal

MOULDS = "Part,Tool no.,Tonnes,Cavities,Cycle s\nCap,T1,50,4,20\nTub,T2,120,2,36\n"
PRESSES = "Press,Tonnes\nSmall,80\nLarge,150\n"
ROUTES = """SELECT m._row, m."Part" AS product, p."Press" AS machine, m."Tool no." AS tool,
    m."Cavities" / m."Cycle s" AS rate
FROM moulds m JOIN presses p ON p."Tonnes" >= m."Tonnes" ORDER BY 2, 3;"""
ANY_ROUTE = [{"product": "Cap", "machine": "Small", "hours": 1}]


@pytest.fixture
def shop(tmp_path):
    """Reads a jobs instance. Each source is a CSV text, or as it stands in the instance."""

    def read(sources, **tables):
        given = {}
        for name, source in sources.items():
            given[name] = dict(source) if isinstance(source, dict) else {"text": source}
            if "text" in given[name]:
                (tmp_path / f"{name}.csv").write_text(given[name].pop("text"), encoding="utf-8")
                given[name]["file"] = str(tmp_path / f"{name}.csv")
        data = {"problem": "jobs", "start_date": "2027-03-01", "sources": given}
        data |= {"routes": ANY_ROUTE, "orders": [{"order": "1", "product": "Cap"}]}
        return schedkit.read(data | tables)

    return read


def seen(shop, source, *expressions):
    """What each expression gives for each row of the source, as text."""
    parts = ", ".join(f"coalesce(({one})::VARCHAR, 'NULL')" for one in expressions)
    query = f"SELECT concat_ws('|', {parts}) AS \"order\", 'Cap' AS product FROM s"
    return [row.order for row in shop({"s": source}, orders={"query": query}).orders]


def test_a_join_with_a_computed_rate(shop):
    routes = {"query": ROUTES, "units": {"rate": "1/s"}}
    plant = shop({"moulds": MOULDS, "presses": PRESSES}, routes=routes)
    assert [(r.product, r.machine, r.tool, round(r.rate, 9)) for r in plant.routes] == [
        ("Cap", "Large", "T1", 720),
        ("Cap", "Small", "T1", 720),
        ("Tub", "Large", "T2", 200),
    ]
    assert sources_of(plant) == (
        "routes: 3 rows of a query; from moulds [2 rows of moulds.csv], "
        "presses [2 rows of presses.csv]",
    )


def test_the_names_and_types_of_a_source_s_columns(shop):
    text = (
        "Report\nCode;Qty;qty;;Due;Note\n007;1.200;2,5;x;02.03.2027;n/a\n"
        "Code;Qty;qty;;Due;Note\n12;3;;y;14.03.2027;4\n"
    )
    types = [f"typeof({name})" for name in ("Code", "Qty", "qty_2", "column_4", "Due", "Note")]
    values = ["_row", "Code", "Qty", "qty_2", "Due", "Note"]
    assert seen(shop, {"text": text, "empty": "N/A"}, *values, *types) == [
        f"{row}|VARCHAR|BIGINT|DOUBLE|VARCHAR|TIMESTAMP|BIGINT"
        for row in ("3|007|1200|2.5|2027-03-02 00:00:00|NULL", "5|12|3|NULL|2027-03-14 00:00:00|4")
    ]


def test_a_late_fraction_keeps_its_digits(shop):
    text = "n\n" + "2\n" * 3000 + "2.5\n"
    query = "SELECT 'A' AS order, 'Cap' AS product, sum(n) AS quantity FROM s"
    assert shop({"s": text}, orders={"query": query}).orders[0].quantity == 6002.5


@pytest.mark.parametrize("notes", ["Order,Shipped\n", "Order,Shipped,Note\n,,none today\n"])
def test_a_query_still_runs_on_a_day_when_an_export_is_empty(shop, notes):
    query = """SELECT "Order", 'Cap' AS product, Qty - coalesce(done, 0) AS quantity
        FROM book LEFT JOIN shipped USING ("Order")"""
    shipped = {"query": 'SELECT "Order", sum(2 * Shipped) AS done FROM notes GROUP BY 1'}
    sources = {"book": "Order,Qty\nA,5\n", "notes": notes, "shipped": shipped}
    assert shop(sources, orders={"query": query}).orders[0].quantity == 5


def test_a_workbook_s_merged_headers_codes_and_totals(shop, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Item", "Speed", None], [None, "low", "high"], [4711.0, 1, 2], [True, 3, 4]):
        book.active.append(row)
    book.active.append(["Total", 4, 6])
    book.active.merge_cells("A1:A2")
    book.active.merge_cells("B1:C1")
    book.save(tmp_path / "a.xlsx")
    source = {"file": str(tmp_path / "a.xlsx"), "header": "Item"}
    with pytest.warns(schedkit.InputWarning, match="row 5: is a row of totals"):
        assert seen(shop, source, "Item", '"Speed low"', '"Speed high"') == ["4711|1|2", "TRUE|3|4"]


def test_dates_and_units_are_read_as_a_link_s_are(shop):
    text = "No,Month,Day,Ready,Qty,UoM\n1,202703,2027-03-02,2027-03-02 06:00,2,t\n"
    text += "2,202704,2027-03-03,2027-03-03 00:00,500,kg\n"
    query = """SELECT No AS order, Month AS deadline, Day AS due, Ready AS release,
        Qty AS quantity, UoM, 1.5 AS late_rate FROM s"""
    orders = {"query": query, "units": {"quantity": "UoM"}, "values": {"product": "Cap"}}
    source = {"text": text, "formats": {"Month": "%Y%m"}}
    plant = shop({"s": source}, orders=orders, quantity_unit="kg")
    assert [(o.release, o.due, o.deadline, o.quantity, o.late_rate) for o in plant.orders] == [
        (30, 48, 31 * 24, 2000, 1.5),
        (48, 72, 61 * 24, 500, 1.5),
    ]


def test_a_source_may_be_a_query_and_a_query_one_part_of_a_table(shop):
    sources = {
        "wide": "Part,Saw,Mill\nCap,2,3\nTub,,4\n",
        "long": {"query": "UNPIVOT wide ON Saw, Mill INTO NAME machine VALUE hours"},
        "again": {"query": "PIVOT long ON machine USING max(hours) GROUP BY Part"},
    }
    mills = {"query": "SELECT Part product, 'Mill' machine, Mill AS hours FROM again ORDER BY 1"}
    plant = shop(sources, routes=[*ANY_ROUTE, mills])
    assert [(r.product, r.hours) for r in plant.routes] == [("Cap", 1), ("Cap", 3), ("Tub", 4)]
    assert sources_of(plant)[0].endswith("long [3 rows of a query], wide [2 rows of wide.csv]")


def test_a_fault_shows_the_query_s_row_and_the_file_s(shop):
    sources = {"moulds": MOULDS.replace("2,36", "2,0"), "presses": PRESSES}
    (fault,) = faults(shop, sources, routes={"query": ROUTES})
    assert str(fault) == (
        "table routes, row 3, column rate: is inf; was it divided by 0? [the query's row has "
        "product = 'Tub', machine = 'Large', tool = 'T2', rate = inf, from row 3 of moulds.csv]"
    )


def test_sql_errors_name_the_line_the_nearest_header_and_the_odd_cell(shop):
    sources = {"moulds": MOULDS + "Lid,T3,50,n/a,9\n", "presses": PRESSES}
    parts = [
        {"query": ROUTES.replace("Cycle s", "Cycle")},
        {"query": "SELECT 'é' AS product\nFROM mould"},
        {"query": ROUTES},
    ]
    header, table, types = (fault.message for fault in faults(shop, sources, routes=parts))
    assert header.startswith("line 2 of the query") and header.endswith("did you mean 'Cycle s'?")
    assert table.startswith("line 2 of the query") and table.endswith("did you mean 'moulds'?")
    assert types.endswith("'Cavities' of moulds is text, because of 'n/a' in row 4")


def test_an_error_cell_that_passes_through_is_refused(shop, tmp_path):
    book = openpyxl.Workbook()
    for row in (["No", "Item"], ["#N/A", "Cap"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    orders = {"query": "SELECT No AS order, Item AS product FROM s"}
    message = refusal(shop, {"s": {"file": str(tmp_path / "a.xlsx")}}, orders=orders)
    assert "column order: holds the spreadsheet error #N/A" in message


@pytest.mark.parametrize("value", ["[1, 2]", "{'a': 1}"])
def test_a_value_that_its_column_cannot_take_is_refused(shop, value):
    routes = {"query": f"SELECT 'Cap' product, 'M' machine, {value} AS rate", "empty": "-"}
    assert "row 1, column rate" in refusal(shop, {}, routes=routes)


def test_a_join_that_loses_all_rows_gets_a_warning(shop):
    query = "SELECT Press AS order, Part AS product FROM moulds JOIN presses USING (Tonnes)"
    with pytest.warns(schedkit.InputWarning, match="table orders: has lost all its rows"):
        shop({"moulds": MOULDS, "presses": PRESSES}, orders={"query": query})


def test_a_source_that_no_query_reads_gets_a_warning(shop):
    with pytest.warns(schedkit.InputWarning, match="sources.spare: is read by no query"):
        shop({"spare": PRESSES})


@pytest.fixture(scope="module")
def database():
    made = Database()
    made.load(Load("s", 2, [TextColumn("n", "BIGINT", "1 2", " ")]))
    return made


@pytest.mark.parametrize("keep_as", [None, "kept"])
@pytest.mark.parametrize(
    "sql",
    [
        "SELECT * FROM '{file}'",
        "SELECT * FROM read_text('{file}')",
        "SELECT * FROM glob('*')",
        "COPY s TO '{file}'",
        "ATTACH '{file}'",
        "SET threads = 2",
        "SELECT 1; DELETE FROM s",
        "SELECT 1) AS a, (SELECT 2",
        "WITH d AS (DELETE FROM s RETURNING n) SELECT * FROM d",
        "WITH d AS (SELECT 3) INSERT INTO s FROM d",
        "SELECT current_setting('secret_directory')",
        'SELECT * FROM "duckdb_settings" /* */ ()',
        "SELECT * FROM pg_settings",
        "SELECT * FROM query('SELECT 1')",
        "-- nothing",
    ],
)
def test_a_query_sees_its_sources_and_nothing_else(database, tmp_path, sql, keep_as):
    (file := tmp_path / "private.csv").write_text("a\nhidden\n")
    answer = database.run(Run(sql.format(file=file), 100, keep_as))
    assert isinstance(answer, Refusal) and "hidden" not in answer.message
    assert file.read_text() == "a\nhidden\n"
    assert database.run(Run("SELECT n, ';' FROM s; -- as before", 100)).rows == [(1, ";"), (2, ";")]


@pytest.mark.parametrize(
    ("module", "limit", "value", "sql", "cause"),
    [
        (process, "MOST_SECONDS", 0, "SELECT sum(range) FROM range(10000000000000)", "of 0 s"),
        (process, "MOST_MEMORY", 1, "SELECT sum(range) FROM range(10000000000000)", "GB"),
        (limits, "MOST_CELLS", 1000, "SELECT * FROM range(10000000000000)", "1,000 cells"),
        (limits, "MOST_UNPACKED_BYTES", 10**6, "SELECT repeat('x', 2000000)", "1 MB"),
    ],
)
def test_a_query_is_stopped_at_each_limit(shop, monkeypatch, module, limit, value, sql, cause):
    monkeypatch.setattr(module, limit, value)
    assert cause in refusal(shop, {}, orders={"query": sql})


def test_duckdb_is_not_imported_by_the_program_itself():
    code = "import sys, schedkit.cli.app, schedkit.files; sys.exit('duckdb' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_source_is_never_written_over_and_a_result_keeps_the_rows(shop, tmp_path):
    query = "SELECT No AS order, 'Cap' AS product, Due AS due FROM s"
    plant = shop({"s": "No,Due\nA,2027-03-02\n"}, orders={"query": query})
    assert plant.start_date == datetime.datetime(2027, 3, 1)
    assert "overwrite" in refusal(schedkit.write, plant, tmp_path)
    plan = {"operations": [{"order": "A", "step": 1, "machine": "Small", "start": 0}]}
    (tmp_path / "plan.json").write_text(str(plan).replace("'", '"'))
    checked = schedkit.check(plant, schedkit.read_result(tmp_path / "plan.json", plant))
    schedkit.write(checked, tmp_path / "plan.xlsx")
    assert schedkit.read(tmp_path / "plan.xlsx") == plant
    assert schedkit.read_result(tmp_path / "plan.xlsx", plant).sources == sources_of(plant)
