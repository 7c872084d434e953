"""People's tables give the result of a clean one, or a message with place and cause."""

import datetime
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from flo_core.io.tables.reading import reader
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.spreadsheet import Sheet, write_sheets
from flo_core.support.errors import InputError

COLUMNS = (
    Column("thickness", quantity="mm"),
    Column("price", quantity="per m³"),
    Column("name", "label", required=False),
    Column("lengths", "numbers", "mm", required=False),
)
CLEAN = "thickness,price,name\n22.5,1200,Ek\n50,95,Björk\n"
EXPECTED = [
    {"thickness": 22.5, "price": 1200, "name": "Ek"},
    {"thickness": 50, "price": 95, "name": "Björk"},
]


def read_table(source, columns):
    return reader.read_table(reader.TableKind("", columns, lambda table: None), source)


def parse_table(text, columns):
    return read_table(reader.Pasted(text), columns)


def values(table):
    return [row.values for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=|\r\n" + CLEAN.replace(",", "|"),
        "Prices, spring\n\nNAMES;Price €/m³;Thickness (mm)\n"
        "Ek;1.200;22,5\n;;\nBjörk;95;50",
        'Thickness_cm, "Price (SEK per m3)", Name,\n2.25,"1,200",Ek,\n5, 95 , Björk,',
        "thicknesses;price;name\n22,5 mm;€ 1\u00a0200,00;Ek\n0,05 m;95 kr;Björk\n"
        "Total;1295;",
        "thickness;price;name\n[cm];€/m³;\n2,25;1200;Ek\n5;95;Björk",
    ],
)
def test_spellings(text):
    """Separators, decimal marks, units, titles, order and totals change nothing."""
    assert values(parse_table(text, COLUMNS)) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    """Each usual encoding is read, and only an assumed one is noted."""
    (tmp_path / "t.csv").write_bytes(CLEAN.encode(encoding))
    table = read_table(tmp_path / "t.csv", COLUMNS)
    assert values(table) == EXPECTED
    assert bool(table.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "cell",
    [
        *("3000 3600 4200", "3000,3600,4200", "3 000, 3 600, 4 200", "3000/3600/4200"),
        *("3000-4200 step 600", "3000–4200/600", "3,0 3,6 4,2 m", "3.0..4.2 by 0.6 m"),
    ],
)
def test_lists_and_ranges(cell):
    """A list or a range with a step gives the same lengths."""
    table = parse_table(f"thickness\tprice\tlength\n1\t1\t{cell}", COLUMNS)
    assert table.rows[0].values["lengths"] == (3000, 3600, 4200)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("thickness;Price\n22;1,200", "row 2, column 'Price': '1,200' may mean 1.2 or"),
        ("thickness,price\n\n22,abc", "row 3, column 'price': 'abc' is not a number"),
        ("thickness,price\n22,", "row 2, column 'price': the cell is empty"),
        ("thickness,price\n22,5,100", "row 2: has more cells"),
        ("thickness,price per t\n22,5", "row 1, column 'price per t': its unit"),
        ("thickness,price,Prices\n1,2,3", "means the same as column 'price'"),
        ("thikness,price\n22,5", "row 1: no column is headed 'thickness'"),
        ("thickness,price,length\n1,2,3000-4200", "needs a step"),
        ("thickness,price,length\n1,2,3000-4200/500", "do not lead from 3000 to 4200"),
        ("thickness,price\n", "has no rows"),
        (" \n", "is empty"),
    ],
)
def test_refusals(text, message):
    """What is wrong or ambiguous is refused with its row, column and cause."""
    with pytest.raises(InputError) as caught:
        parse_table(text, COLUMNS)
    assert message in str(caught.value)


def test_damaged_utf8_is_not_read_as_a_code_page(tmp_path):
    """One stray byte is refused by its line, instead of garbling every name."""
    (tmp_path / "t.csv").write_bytes(CLEAN.encode() + b"1,2,\xe9")
    with pytest.raises(InputError, match="line 4: is not UTF-8"):
        read_table(tmp_path / "t.csv", COLUMNS)


def test_workbook(tmp_path):
    """The right sheet is found, and a number that became a date is refused."""
    book = Workbook()
    book.active.append(["Cover"])
    page = book.create_sheet("List")
    for row in (["Title"], [], ["Thickness", "Price", "Name"], [22.5, "1200", "Ek"]):
        page.append(row)
    book.save(tmp_path / "t.xlsx")
    assert values(read_table(tmp_path / "t.xlsx", COLUMNS)) == EXPECTED[:1]
    page.append([datetime.date(2024, 5, 22), 1, "x"])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="sheet 'List': row 5, column 'Thickness'"):
        read_table(tmp_path / "t.xlsx", COLUMNS)


@given(st.text('0123456789.,;-/ \t\n"emx€', max_size=30))
def test_any_text_is_read_or_refused(text):
    """No row raises anything but `InputError`, and what is read is a number."""
    with suppress(InputError):
        table = parse_table(f"thickness;price;lengths\n1;{text}", COLUMNS)
        assert all(abs(row.values["price"]) < float("inf") for row in table.rows)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_written_text_stays_text(tmp_path, name):
    """Names like formulas are stored as text, and read back as they were."""
    names = ["=1+1", "-2+3", "@x", "#N/A", '<b>, "q"']
    rows = ([-1.5, 2, text] for text in names)
    write_sheets([Sheet("A/B", ["thickness", "price", "name"], rows)], tmp_path / name)
    read = values(read_table(tmp_path / name, COLUMNS))
    assert read == [{"thickness": -1.5, "price": 2, "name": text} for text in names]
    if name.endswith("xlsx"):
        cells = load_workbook(tmp_path / name).active["C"]
        assert {cell.data_type for cell in cells} == {"s"}
    else:
        assert "-1.5,2,'=1+1" in (tmp_path / name).read_text("utf-8")


def test_failed_write_keeps_the_old_file(tmp_path):
    """A table that fails halfway leaves the file as it was, and nothing beside it."""
    (path := tmp_path / "t.csv").write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_sheets([Sheet("A", ["n"], ([1 / n] for n in (1, 0)))], path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]
