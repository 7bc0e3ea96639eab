"""Drafts of made-up exports in the styles of ERPs, in other languages, and of any text at all."""

import csv
import tomllib
import warnings
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.files.drafting import draft_links

# Each has an open order for 120 gates and a finished one. A gate takes two minutes on the saw.
STYLES = {
    "sap": (
        "export|Order,Material Number,Order quantity (GMEIN),Basic finish date,System Status"
        "|1001,Gate,120,05.03.2027,REL PRC|1002,Gate,7,05.02.2027,TECO CNF",
        "CA51|Material,Activity,Work Ctr,Machine time,Unit|Gate,0010,Saw,2,MIN",
    ),
    "business central": (
        "Production Orders|No.,Source No.,Quantity,Due Date,Status"
        "|1001,Gate,120,2027-03-05,Released|1002,Gate,7,2027-02-05,Finished",
        "Routing Lines|Routing No.,Operation No.,Work Center No.,Run Time,"
        "Run Time Unit of Meas. Code|Gate,10,Saw,2,MINUTES",
    ),
    "odoo": (
        "mrp.production|Reference,Product,Quantity To Produce,Deadline,State"
        "|MO/1,Gate,120,2027-03-05,Confirmed|MO/2,Gate,7,2027-02-05,Done",
        "mrp.routing.workcenter|Bill of Material,Operation,Work Center,Duration (minutes)"
        "|Gate,Cut,Saw,240",
    ),
    "erpnext": (
        "Work Order|ID,Item To Manufacture,Qty To Manufacture,Expected Delivery Date,Status"
        "|WO-1,Gate,120,2027-03-05,Not Started|WO-2,Gate,7,2027-02-05,Completed",
        "BOM|Item,Operation (Operations),Workstation (Operations),Operation Time (Operations)"
        "|Gate,Cut,Saw,180|,Trim,Saw,60",
    ),
    "spanish": (
        "pedidos|Nº de pedido,Código de artículo,Cantidad,Fecha de entrega,Estado"
        "|1,Gate,120,15/03/2027,Abierto|2,Gate,7,15/02/2027,Cerrado",
        "rutas|Artículo,Operación,Máquina,Tiempo por pieza (segundos)|Gate,10,Saw,120",
    ),
    "portuguese": (
        "encomendas|Ordem,Cód. Produto,Qtde,Data de Entrega,Situação"
        "|1,Gate,120,15/03/2027,Aberta|2,Gate,7,15/02/2027,Concluída",
        "roteiros|Produto,Operação,Máquina,Velocidade (peças/hora)|Gate,10,Saw,30",
    ),
    "german": (
        "Aufträge|Auftragsnr.,Artikelnummer,Menge,Liefertermin,Status"
        "|1,Gate,120,05.03.2027,offen|2,Gate,7,05.02.2027,erledigt",
        "Arbeitsplan|Artikel,AG,Arbeitsplatz,Stückzeit [min]|Gate,10,Saw,2",
    ),
    "french": (
        "OF|N° OF,Article,Qté,Date de livraison,Statut"
        "|1,Gate,120,15/03/2027,Lancé|2,Gate,7,15/02/2027,Soldé",
        "Gammes|Article,Phase,Poste de charge,Cadence (pièces/heure)|Gate,10,Saw,30",
    ),
    "korean": (
        "수주현황|수주번호,품목코드,수주수량,납기일,상태|1,Gate,120,2027-03-05,진행|2,Gate,7,2027-02-05,완료",
        "공정|품목코드,공정순서,설비코드,시간당 생산량|Gate,1,Saw,30",
    ),
}
ORDERS = "orders|Order,Item,Qty,Due date|A,Gate,120,2027-03-05"
ROUTES = "routes|Item,Step,Machine,Rate (pcs/h)|Gate,1,Saw,30|Gate,2,Weld,30"


def draft(folder, *exports):
    """Each export is its name and its rows, parted by bars."""
    for name, *rows in (export.split("|") for export in exports):
        (folder / f"{name}.csv").write_text("\n".join(rows), encoding="utf-8")
    return write_draft(folder)


def write_draft(folder):
    drafted = draft_links([folder], folder, today=date(2026, 1, 1))
    (folder / "plant.toml").write_text(drafted.text, encoding="utf-8")
    return drafted


@pytest.mark.parametrize("style", STYLES)
def test_the_usual_headers_and_statuses_are_known(tmp_path, style):
    assert draft(tmp_path, *STYLES[style]).problem == "jobs"
    plant = schedkit.read(tmp_path / "plant.toml")
    assert [(order.product, order.quantity) for order in plant.orders] == [("Gate", 120)]
    assert schedkit.solve(plant, "construct").cost == pytest.approx(4)


def test_a_clean_export_leaves_only_the_start_to_check(tmp_path):
    (doubt,) = draft(tmp_path, ORDERS, ROUTES).doubts
    assert "start_date" in doubt


@pytest.mark.parametrize(
    "export",
    [
        "inbound|Item,Qty,Delivery date|Gate,5,2027-03-04",
        "list|Item,Supplier,Qty,Due date|Gate,Mill,5,2027-03-04",
        "order history|Order,Item,Qty,Due date|Z,Gate,5,2026-03-04",
        "orders last week|Order,Item,Qty,Due date|Z,Gate,5,2027-03-04",
        "campaigns|Machine,Start date,End date|Saw,2027-03-01,2027-03-02",
        "parts|Item,Stock (blocked),Stock (EUR)|Gate,5,50",
        "nested|From,To,Qty|Gate,Post,2",
    ],
)
def test_a_sheet_that_only_looks_like_a_table_stays_out(tmp_path, export):
    draft(tmp_path, ORDERS, ROUTES)
    before = tomllib.loads((tmp_path / "plant.toml").read_text())
    after = tomllib.loads(draft(tmp_path, export).text)
    assert {k: v[0] if isinstance(v, list) else v for k, v in after.items()} == before


@pytest.mark.parametrize(
    ("routes", "word"),
    [
        ("routes|Item,Step,Machine,Speed (h)|Gate,1,Saw,30", "units.rate"),
        ("routes|Item,Step,Machine,Capacity (pcs/day)|Gate,1,Saw,30", "24 working hours"),
        ("routes|Item,Step,Machine,Hours|Gate,1,Saw,3", "each piece"),
        ("routes|Item,Step,Machine,Time per piece (s),Cavities|Gate,1,Saw,30,4", "Cavities"),
        ("routes|Item,Step,Machine,Rate (pcs/h),Yield|Gate,1,Saw,30,0.9", "Yield"),
        ("routes|Item,Step,Machine,Rate (pcs/h),Setup time|Gate,1,Saw,30,long", "Setup time"),
        ("routes|Item,Way,Step,Machine,Rate|Gate,A,1,P,3|Gate,A,2,Q,3|Gate,B,1,R,3", '"Way"'),
        ("routes|Item,Step,Machine,Rate,Run time (h)|Gate,1,Saw,65,2", "price"),
        ("routes|Item,Step,Machine,Rate (m/min)|Gate,1,Saw,30", "count m"),
    ],
)
def test_what_could_change_the_plan_has_a_check(tmp_path, routes, word):
    assert any(word in doubt for doubt in draft(tmp_path, ORDERS, routes).doubts)


BOOK = "Order,Item,Qty,Due date|A,Gate,5,2027-03-04"
STOP = "2027-03-01 06:00,2027-03-01 10:00"


@pytest.mark.parametrize(
    ("table", "export"),
    [
        ("orders", "deliveries|Order,Item,Qty,Delivery date|A,Gate,5,2025-03-04"),
        ("orders", "sales|Order,Item,Qty,Ship date|A,Gate,5,2025-03-04"),
        ("orders", "demand|Item,Qty,Date|Gate,5,2025-03-04"),
        ("orders", "list|Order,Item,Qty,Due date,Rejects|A,Gate,5,2027-03-04,2"),
        ("orders", f"material requirements|{BOOK}"),
        ("orders", "orders|Order,Item,Scrap qty,Due date|A,Gate,5,2027-03-04"),
        ("orders", "list|Order,Item,Qty|A,Gate,5"),
        ("routes", f"operations|Item,Step,Machine,Start,End,Hours|Gate,1,Saw,{STOP},4"),
        ("routes", "run|Item,Step,Machine,Hours,Date|Gate,1,Saw,4,2025-03-04"),
        ("routes", "routes|Order,Item,Step,Machine,Hours|A,Gate,1,Saw,4|B,Gate,2,Saw,4"),
        ("products", "stock|Item,Stock value|Gate,500"),
        ("products", "stock|Item,Inventory ($)|Gate,500"),
        ("products", "stock|Item,Inventory|Gate,€500"),
        ("downtime", f"stops|Machine,Item,Start,End|Saw,Gate,{STOP}"),
        ("downtime", "stops|Date,Machine,Minutes|2027-03-01,Saw,20"),
        ("downtime", "holidays|Employee,From,To|Al,2027-03-01,2027-03-05"),
        ("shifts", "shifts|Employee,Days,Start,End|Al,Mon-Fri,06:00,14:00"),
    ],
)
def test_a_table_that_is_not_certain_is_not_live(tmp_path, table, export):
    others = (other for other in (ORDERS, ROUTES) if not other.startswith(table))
    assert table not in tomllib.loads(draft(tmp_path, *others, export).text)


@pytest.mark.parametrize("name", ["sales", "list"])
def test_dates_still_to_come_mark_an_order_book(tmp_path, name):
    assert "\n[orders]\n" in draft(tmp_path, ROUTES, f"{name}|{BOOK}").text


def test_places_in_a_queue_are_not_steps_of_one_product(tmp_path):
    rows = "A,Gate,1,Saw,1,2|B,Gate,1,Saw,2,2"
    draft(tmp_path, f"work list|Order,Item,Qty,Machine,Sequence,Hours|{rows}")
    assert len({route.product for route in schedkit.read(tmp_path / "plant.toml").routes}) == 2


def test_rows_that_look_alike_stay_apart_and_barred_ones_go(tmp_path):
    draft(
        tmp_path,
        "orders|Order,Item,Qty,Deleted|A,Gate,1,no|A,Gate,2,no|B,Gate,4,yes",
        "routes|Item,Operation,Machine,Time per piece,Time unit"
        "|Gate,Cut,Saw,6,Minuten|Gate,Cut,Laser,3,Minuten|Gate,Join,Weld,2,Minuten",
    )
    plant = schedkit.read(tmp_path / "plant.toml")
    assert [order.quantity for order in plant.orders] == [1, 2]
    saw, laser, weld = plant.routes
    assert saw.step == laser.step < weld.step
    assert [route.rate for route in plant.routes] == pytest.approx([10, 20, 30])


def test_a_table_that_is_commented_out_is_ready_to_be_put_in(tmp_path):
    text = draft(tmp_path, ORDERS, ROUTES, "orders 2|Item,Qty,Due date|Gate,5,2027-03-04").text
    live, commented = text.split("\n# Not used")[0].split("# [sources.")
    (tmp_path / "plant.toml").write_text(f"{live}[sources.{commented}".replace("\n# ", "\n"))
    assert [order.quantity for order in schedkit.read(tmp_path / "plant.toml").orders] == [120, 5]


def test_a_query_keeps_the_units_and_the_zeros_that_mean_none(tmp_path):
    draft(
        tmp_path,
        "stock|Item,Warehouse,On hand,UoM,Maximum stock|Plum,A,1,t,0|Plum,B,2,t,n/a",
        "rates|Line,Item,Rate (kg/h)|Kettle,Plum,100",
        "demand|Item,Qty (kg),Due date|Plum,5000,2027-03-05",
    )
    (plum,) = schedkit.read(tmp_path / "plant.toml").products
    assert (plum.initial_stock, plum.max_stock) == (3000, None)


def test_quotes_in_headers_and_values_stay_text_in_a_query(tmp_path):
    orders = 'orders|Item,"Qty """"""#"" \\",Status|Gate,120,it\'s open|Gate,7,Closed'
    draft(tmp_path, orders, ROUTES)
    assert [order.quantity for order in schedkit.read(tmp_path / "plant.toml").orders] == [120]


def test_an_unknown_language_gives_a_skeleton_with_the_headers(tmp_path):
    text = draft(
        tmp_path,
        "tilaukset|Tuote,Määrä|Kuppi,100|Vati,7|Muki,1",
        "nopeudet|Kone,Nimi|K1,Kuppi|K1,Vati",
    ).text
    assert list(tomllib.loads(text)) == ["problem"]
    assert '#   "Määrä": "100", "7"\n' in text
    assert '#   "Tuote": "Kuppi", "Vati" (as in "nopeudet.csv")\n' in text


@pytest.mark.parametrize(
    ("header", "last", "form"),
    [
        ("yyyymm", 202705, "%Y%m"),
        ("Period", 202705, "%Y%m"),
        ("Week", 202705, "%Y%V"),
        ("Period", 202713, "%Y%V"),
    ],
)
def test_six_figures_are_months_unless_something_says_weeks(tmp_path, header, last, form):
    orders = f"orders|Order,Item,Qty,{header}|A,Gate,1,202703|B,Gate,1,{last}"
    assert tomllib.loads(draft(tmp_path, orders, ROUTES).text)["orders"]["formats"]["due"] == form


def test_samples_are_rounded_but_codes_are_not(tmp_path):
    text = draft(tmp_path, "x|a,b|0.333333333333333,1234567890123|12345.678901234,10.250").text
    assert '"a": "0.3333", "12346"' in text
    assert '"b": "1234567890123", "10.250"' in text


def test_a_file_that_cannot_be_read_does_not_stop_the_draft(tmp_path):
    (tmp_path / "broken.xlsx").write_bytes(b"<html>")
    assert any("broken.xlsx" in doubt for doubt in draft(tmp_path, ORDERS, ROUTES).doubts)


WORDS = (
    "Order,Item,Qty,Due date,Status,Machine,Operation,Rate,Run time,Unit,Version,On hand,"
    "Warehouse,From,To,Plant,Past due,2027-03-02,2027-03-03,Gate,Post"
)
HEADERS = st.sampled_from(WORDS.split(","))
CELLS = st.sampled_from(["Gate", "Post", "Closed", "1", "0", "10", "2027-03-05", "06:00", "", "-"])
ODD = st.text("a1²\"'\\#[]{}%\n\r\x00\x7f\u2028=é/( ", max_size=5)
SHEETS = st.lists(HEADERS | HEADERS | ODD, min_size=1, max_size=7).flatmap(
    lambda header: st.lists(
        st.lists(CELLS | ODD, min_size=len(header), max_size=len(header)), max_size=3
    ).map(lambda rows: [header, *rows])
)
NAMES = st.sampled_from(["orders", "routes", "rates", "stock", "changeovers", "holidays", "a'#"])


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.dictionaries(NAMES, SHEETS, min_size=1, max_size=3))
def test_any_export_gives_valid_toml(tmp_path_factory, sheets):
    folder = tmp_path_factory.mktemp("any")
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", schedkit.InputWarning)
        assert "problem" in tomllib.loads(write_draft(folder).text)
        with suppress(schedkit.InputError):
            schedkit.read(folder / "plant.toml")
