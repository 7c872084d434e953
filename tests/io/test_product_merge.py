"""Products added, replaced or used as prices, by the command."""

import json
from dataclasses import replace

import pytest

from flo_core.cli.main import main
from flo_core.io.formats.setup_file import read_setup, write_setup
from flo_core.io.tables.csv_style import CSV_STYLES
from tests.builders import product, setup_of

OLD = (
    product(50, 100, lengths=(3000, 4200), price=200),
    product(25, 100, lengths=(3000,), price=90),
)


@pytest.fixture
def flo(tmp_path, monkeypatch, capsys):
    """Runs ``flo products`` on a table, beside the setup mill.toml."""
    monkeypatch.chdir(tmp_path)
    write_setup(setup_of(*OLD, kerf=2.7), "mill.toml")

    def run(table, flags, code=0):
        (tmp_path / "t.csv").write_text(table, "utf-8")
        assert main(["products", *flags.split()]) == code
        return capsys.readouterr()

    return run


def prices():
    setup = read_setup("mill.toml")
    assert setup.line.kerf == 2.7
    return [(p.thickness, p.lengths, p.price) for p in setup.products]


def test_prices_only(flo):
    """Nothing else changes, and what found no partner is told."""
    table = "Size,Grade,Price\n50x100,A,222\n75x100,A,300"
    said = flo(table, "t.csv --prices-only --output mill.toml").err
    assert prices() == [(50, (3000, 4200), 222), (25, (3000,), 90)]
    assert "no product for 1 price, such as 75 × 100" in said
    assert "old price stays" in said
    assert "flo: t.csv: read 'Size' as size (mm, assumed)" in said


def test_price_of_one_length(flo):
    flo("Size,Grade,Price\n50x100x4200,A,222", "t.csv --prices-only --output mill.toml")
    assert prices()[:2] == [(50, (3000,), 200), (50, (4200,), 222)]


@pytest.mark.parametrize(("flag", "kept"), [("--add", 2), ("--replace", 0)])
def test_add_or_replace(flo, flag, kept):
    before = prices()
    flo(
        "Role,Dim2,Grade,Price\nmain,75x100x3000,A,300",
        f"t.csv {flag} --output mill.toml --column Dim2=size",
    )
    assert prices() == [*before[:kept], (75, (3000,), 300)]


def test_no_input_is_lost(flo, tmp_path):
    """A table is never its own output, and a setup keeps its line."""
    table = "Size,Grade,Price,Stock\n50x100x3000,A,222,7"
    assert "is an input" in flo(table, "t.csv --output ./t.csv", 2).err
    assert (tmp_path / "t.csv").read_text() == table
    flo(table, "mill.toml --output mill.toml")
    assert len(prices()) == 2


@pytest.mark.parametrize("style", CSV_STYLES)
def test_export_in_inches_reads_back(flo, tmp_path, style):
    stud = product(50.8, 184.2, lengths=(2438.4, 2352.7), price=400 / 2.359737216)
    products = (replace(stud, sawn_thickness=42.9), *OLD)
    write_setup(setup_of(*products), "us.toml")
    flo("", f"us.toml --units inches --csv {style} --output us.csv")
    assert "7.25" in (tmp_path / "us.csv").read_text("utf-8").replace("7,25", "7.25")
    for read, written in zip(
        json.loads(flo("", "us.csv --json").out), products, strict=True
    ):
        assert (read["width"], tuple(read["lengths"])) == (
            written.width,
            written.lengths,
        )
        assert read.get("sawn_thickness") == written.sawn_thickness
        assert read["price"] == pytest.approx(written.price, rel=1e-9)
