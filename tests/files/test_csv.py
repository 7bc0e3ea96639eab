import pytest

import schedkit
from schedkit import InputWarning
from tests.files.helpers import bakery, faults, folder, refusal

ORDERS = [
    {"bread": "rye", "due": 24, "quantity": 1234.5},
    {"bread": "spelt", "due": 48, "quantity": 12000},
]
CLEAN = "bread,due,quantity\nrye,24,1234.5\nspelt,48,12000\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n,,,\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        f"```csv\n{CLEAN}```\n",
        f"Orders, week 10\nQuantity\n\n{CLEAN}",
        " BREAD ,Due (h),Quantity [kg]\nrye ,24 h,1234.5\n spelt,48.0,1.2E4\n",
        'bread,due,quantity\n,h,kg\n"rye" ,24,"1,234.5"\nbread,due,quantity\nspelt,４８,"12,000"\n',
        "Orders, week 10\nbread;due;quantity\nrye;24;1.234,5\nspelt;48;12.000\n",
        "bread;due;quantity\nrye;24;1\xa0234,5\nspelt;48;12 000\n",
        "quantity;bread;due\n1'234.5;rye;24\n12'000;spelt;48",
    ],
)
def test_files_as_people_save_them_read_as_the_clean_one(tmp_path, content):
    assert schedkit.read(folder(tmp_path, orders=content)) == bakery(orders=ORDERS)


@pytest.mark.parametrize(("name", "page"), [("Größe à", "cp1252"), ("아연합금", "cp949")])
def test_a_code_page_is_read_with_a_warning(tmp_path, name, page):
    with pytest.warns(InputWarning, match=f"breads.csv.*{page}"):
        problem = schedkit.read(folder(tmp_path, breads=f"bread\n{name}\n".encode(page)))
    assert problem.breads[0].bread == name


@pytest.mark.parametrize(
    "name",
    [
        "Ржаной".encode("cp1251"),
        "黑麦面包".encode("gbk"),
        "ライ麦".encode("cp932"),
        "é".encode() + b"\xe9",
    ],
)
def test_another_code_page_is_not_guessed(tmp_path, name):
    text = refusal(schedkit.read, folder(tmp_path, breads=b"bread\n" + name))
    assert "breads.csv" in text
    assert "line 2" in text
    assert "save the file as UTF-8" in text


@pytest.mark.parametrize("content", ['bread,stock\nrye,"1,200"\n', "bread;stock\nrye;1.200\n"])
def test_a_lone_separator_before_three_digits_is_not_guessed(tmp_path, content):
    (fault,) = faults(schedkit.read, folder(tmp_path, breads=content))
    assert fault.cell == "B2"
    assert "ambiguous" in fault.message


def test_another_file_s_decimal_comma_settles_it(tmp_path):
    path = folder(
        tmp_path, breads="bread;stock\nrye;1.200\n", orders="bread;due;quantity\nrye;0,5;1,250"
    )
    problem = schedkit.read(path)
    assert (problem.breads[0].stock, problem.orders[0].quantity) == (1200, 1.25)


def test_currency_and_per_cent_signs_are_read(tmp_path):
    problem = schedkit.read(folder(tmp_path, breads='bread,stock\na,"$2,100.00"\nb,80%\nc,3 €\n'))
    assert [row.stock for row in problem.breads] == [2100, 0.8, 3]


@pytest.mark.parametrize(
    "files",
    [
        {"orders": "bread,due,quantity\nrye,24,1,200\n"},
        {"orders": "bread,due,quantity,late_cost\nrye,2,3,\nrye,24,1,200,\n"},
        {"settings": "problem,bakery\nhorizon,1,200\n"},
    ],
)
def test_a_number_split_by_its_comma_is_refused(tmp_path, files):
    assert "more fields than the header" in refusal(schedkit.read, folder(tmp_path, **files))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ('bread,due,quantity\n"rye,24,5\nspelt,1,2\n', "row 2"),
        ("rye,24,5\nspelt,48,6\n", "no header row with bread, due, quantity"),
        ("bread,due,quantity,Quantity\nrye,1,2,3\n", "a second column"),
        ("bread,due,quantity,late_cots\nrye,1,2,3\n", "did you mean 'late_cost'"),
        ("bread,when,quantity\nrye,1,2\nrye,2,2\n", "missing in every row; the names not.*'when'"),
        ("bread,due (months),quantity\nrye,1,2\n", "'months', which cannot be converted"),
        ("bread,due,quantity\n,kg,L\nrye,1,2\n", "'kg'.*\n.*'L'"),
        ("bread,due,quantity\nrye,90 or so,2\n", "must be a number"),
    ],
)
def test_what_cannot_be_read_names_its_cause(tmp_path, recwarn, content, cause):
    with pytest.raises(schedkit.InputError, match=f"orders.csv.*{cause}"):
        schedkit.read(folder(tmp_path, orders=content))


def test_all_that_is_unused_is_warned_of(tmp_path):
    path = folder(
        tmp_path,
        breads="bread,stock,colour\nrye,1,dark\nspelt,2,\nTotal,3,\n",
        **{"breads old": "bread\nwheat\n"},
    )
    with pytest.warns(InputWarning) as caught:
        assert [row.bread for row in schedkit.read(path).breads] == ["rye", "spelt"]
    text = "\n".join(str(warning.message) for warning in caught)
    assert all(part in text for part in ("row of totals", "column colour", "breads old.csv"))


def test_a_misspelt_optional_file_is_a_fault(tmp_path):
    assert "did you mean 'orders'" in refusal(schedkit.read, folder(tmp_path, ordres=CLEAN))


@pytest.mark.parametrize(
    "content",
    ["problem,horizon\nbakery,500\n", "Value,Setting\nBakery,Problem\n500,Horizon (h)\n"],
)
def test_settings_may_lie_either_way(tmp_path, content):
    assert schedkit.read(folder(tmp_path, settings=content)) == bakery()


def test_a_row_sorted_above_the_header_is_not_lost_in_silence(tmp_path):
    with pytest.warns(InputWarning, match="row 1: looks like data"):
        schedkit.read(folder(tmp_path, orders=f"rye,1,2\n{CLEAN}"))
