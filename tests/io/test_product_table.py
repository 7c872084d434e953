"""Product tables as mills keep them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from flo_core.io.formats.setup_file import read_setup
from flo_core.io.tables.product_export import write_products
from flo_core.io.tables.product_merge import merge_products
from flo_core.io.tables.product_table import (
    read_products,
)
from flo_core.model.grade import Grade
from flo_core.model.product import Product
from flo_core.support.errors import InputError
from tests.importing import parse_products

HEAD = "role,thickness,width,lengths,grade,price\n"
WANTED = (
    Product("main", 50, 150, (3600, 3900, 4200), "Å", 1250.5, sawn_thickness=52.4),
    Product("side", 22, 100, (3000,), "B", 180),
)
CLEAN = (
    "role,thickness,width,lengths,grade,price,sawn_thickness\n"
    "main,50,150,3600;3900;4200,Å,1250.5,52.4\nside,22,100,3000,B,180,\n"
)
NORDIC = (
    "sep=;\r\nPrice list 2026;;;;;;\r\n;;;;;;\r\n"
    "GRADE;Price €/m³;Widths (cm);Thickness (mm);Green thickness;Length (m);Role\r\n"
    "Å;1 250,50;15;50;52,4;3,6-4,2 step 0,3;Centre board\r\n;;;;;;\r\n"
    "B;180,00;10;22;;3,0;Sideboard\r\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [CLEAN, NORDIC, CLEAN.replace(",", "\t")])
def test_same_products_however_saved(tmp_path, text, encoding):
    """Encoding, separator, units, order, case and title rows change nothing."""
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    assert read_products(tmp_path / "p.csv").products == WANTED
    assert parse_products(text).products == WANTED


def test_workbook(tmp_path):
    """The sheet that holds the products is found, with numbers as numbers or text."""
    book = Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Prices")
    sheet.append(CLEAN.split("\n")[0].title().split(","))
    sheet.append(["Main", 50, 150, "3600, 3900, 4200", "Å", 1250.5, "52,4"])
    sheet.append(["Side", 22.0, "100", 3000, "B", 180])
    book.save(tmp_path / "p.xlsx")
    assert read_products(tmp_path / "p.xlsx").products == WANTED


def test_both_roles():
    """One row may stand for a main and a side product."""
    products = parse_products(HEAD + "both,25,100,3000,A,90").products
    assert [product.role for product in products] == ["main", "side"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("edge,50,150,3600,A,200", "row 2, column 'role': must be main, side or both"),
        ("main,50,150,3.6,A,200", "In metres: row 2 gives 50 × 150 A, 3600 mm"),
        ("main,50,150,3000-4000,A,200", "column 'lengths': the range .* needs a step"),
        ("main,50,150,3600,A,", "row 2, column 'price': the cell is empty"),
    ],
)
def test_faults_are_placed(row, message):
    """A wrong or ambiguous cell is refused with row, column and cause."""
    with pytest.raises(InputError, match=message):
        parse_products(HEAD + row)


SIZES = st.integers(10, 3000).map(lambda tenths: tenths / 10)
NAMES = st.sampled_from(["=1+1", "<b>", "-5", "a;b", 'say "x"', "007", "Å 1,5", "@x"])
PRODUCTS = st.builds(
    Product,
    st.sampled_from(["main", "side"]),
    SIZES,
    SIZES,
    st.one_of(
        st.lists(
            st.integers(1000, 60000).map(lambda n: n / 10), min_size=1, max_size=5
        ),
        st.just(range(2700, 5701, 300)),
    ).map(tuple),
    NAMES,
    st.integers(0, 9_000_000).map(lambda n: n / 1000),
    NAMES | st.just(""),
    st.none() | st.just(300.4),
)


@settings(max_examples=40)
@given(st.lists(PRODUCTS, min_size=1, max_size=4), st.sampled_from(["csv", "xlsx"]))
def test_export_reads_back(tmp_path_factory, products, ending):
    """What is exported is imported unchanged, odd names included."""
    path = tmp_path_factory.mktemp("export") / f"products.{ending}"
    write_products(products, path)
    assert list(read_products(path).products) == products


def test_new_grades_are_added_with_a_warning(case_setup):
    """Products keep a setup's line and rules; a grade that it lacks is announced."""
    setup, warnings = merge_products(case_setup, WANTED[:1], "replace")
    assert (setup.line, setup.grades["Å"]) == (case_setup.line, Grade())
    assert "'Å' is new" in warnings[0]
    assert read_products("nordic").products == read_setup("nordic").products


def test_prices_in_inches_are_exported_as_they_were_typed(tmp_path):
    write_products(read_setup("american").products, tmp_path / "p.csv", "inches")
    rows = (tmp_path / "p.csv").read_text("utf-8").splitlines()[1:]
    assert "500" in {row.rpartition(",")[2] for row in rows}
    assert all(float(row.rpartition(",")[2]).is_integer() for row in rows)
