"""A workbook is read as Excel shows it."""

import datetime

import pytest
from openpyxl import Workbook

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.product_table import read_products
from flo_core.support.errors import InputError

HEAD = ["Role", "Thickness", "Width", "Length", "Grade", "Price"]


@pytest.fixture
def page():
    sheet = Workbook().active
    sheet.append(HEAD)
    sheet.append(["main", 50, 150, 4200, "A", 230])
    return sheet


@pytest.fixture
def read(page, tmp_path):
    def read_saved(**choices):
        page.parent.save(tmp_path / "list.xlsm")
        return read_products(tmp_path / "list.xlsm", TableChoices(**choices))

    return read_saved


@pytest.mark.parametrize(
    ("address", "number", "form"),
    [
        ("B2", 5, '0 "cm"'),
        ("D2", 4.2, r"0.0\ \m"),
        ("F2", 1.725, '0.00 "€/m"'),
        ("F2", 230, "#,##0.00\\ [$€-407];[Red]-#,##0.00"),
        ("F2", 230, '_-* #,##0.00\\ "kr"_-'),
    ],
)
def test_units_in_a_format(page, read, address, number, form):
    page[address] = number
    page[address].number_format = form
    (product,) = read().products
    assert (product.thickness, *product.lengths, product.price) == (50, 4200, 230)


def test_merged_titles_headings_and_cells(page, read):
    """A merged title or subheading is no row, and a merged value is in each row."""
    page.delete_rows(1, 2)
    page["A1"] = "Price list"
    for number, row in enumerate(
        [
            ["Role", "Nominal", None, "Sawn", None, "Length", "Grade", "Price"],
            [None, "Thickness", "Width", "Thickness", "Width"],
            ["Spruce"],
            ["main", 50, 150, 52, 156, 4200, "A", 230],
            [None, None, 100, None, 104, 4200, None, 220],
        ],
        2,
    ):
        for column, value in enumerate(row, 1):
            page.cell(number, column, value)
    merged = "A1:H1 A2:A3 B2:C2 D2:E2 F2:F3 G2:G3 H2:H3 A4:H4 A5:A6 B5:B6 D5:D6 G5:G6"
    for cells in merged.split():
        page.merge_cells(cells)
    products, warnings = read()
    assert [p.section for p in products] == [("main", 52, 156), ("main", 52, 104)]
    assert warnings == ("Row 4, 'Spruce', is left out as a remark.",)


def test_hidden_column_is_named(page, read):
    page.column_dimensions["F"].hidden = True
    assert "column 'Price' is hidden" in read().warnings[0]


@pytest.mark.parametrize(
    ("address", "value", "message"),
    [
        ("B2", datetime.date(2026, 5, 4), "Excel makes a date of 5/4"),
        ("E2", datetime.date(2026, 1, 2), "holds a date"),
        ("F2", "#DIV/0!", "cell F2 holds the error #DIV/0!"),
        ("F2", "=B2*4", "no saved value"),
    ],
)
def test_cells_without_a_value(page, read, address, value, message):
    page[address] = value
    with pytest.raises(InputError, match=message):
        read()
    column = "ABCDEF".index(address[0]) + 1
    assert read(mended={(2, column): "50"}).products


def test_one_of_several_sheets(page, read):
    other = page.parent.create_sheet("Pine")
    other.append(HEAD)
    other.append(["main", 50, 150, 4200, "A", 199])
    with pytest.raises(InputError, match="'Sheet' and 'Pine' each hold such a table"):
        read()
    assert read(sheet="pine").products[0].price == 199
