"""``flo import`` and ``flo products``, as a user runs them."""

import io
import json

import pytest

from flo_core.cli.main import main
from flo_core.io.formats.log_file import read_log, write_log
from flo_core.io.formats.setup_file import read_setup
from tests.builders import cylinder

PRODUCTS = "Role;Thickness;Width;Lengths;Grade;Price\nMain;50;150;3600;Å;250,5\n"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_row_gets_a_file_of_its_own(tmp_path, capsys):
    """Whatever the names: repeated, with slashes, or reserved on Windows."""
    names = ["../up", "a", "A", "CON", "=1+1"]
    rows = "".join(f"{name},{200 + i},250,4000\n" for i, name in enumerate(names))
    (tmp_path / "yard.csv").write_text(f"id,top,butt,length\n{rows}")
    assert (
        main(["import", "yard.csv", "--bark", "7,5", "--output", "out", "--json"]) == 0
    )
    listed = json.loads(capsys.readouterr().out)
    assert [read_log(entry["file"]).id for entry in listed] == names
    assert listed[1]["small_end_diameter"] == 193.5
    stems = {
        path.name.removesuffix(".json.gz") for path in (tmp_path / "out").iterdir()
    }
    assert stems == {"up", "a", "A.2", "CON_", "1_1"}


def test_bad_file_among_good_ones(tmp_path, capsys):
    """It is named, the others are imported, and the exit code tells."""
    write_log(cylinder(gap=500), "good.json")
    (tmp_path / "bad.stl").write_text("solid nothing")
    assert main(["import", "bad.stl"]) == 2
    assert main(["import", ".", "--output", "out"]) == 1
    assert capsys.readouterr().err.count("bad.stl: ") == 2
    assert read_log("out/good.json.gz").length == 4000
    assert main(["import", "good.json", "--output", "good.json"]) == 2


def test_pasted_products_as_json(monkeypatch, capsys):
    """Standard output holds the list of products, and nothing else."""
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(PRODUCTS.encode())))
    assert main(["products", "-", "--json"]) == 0
    size = {"role": "main", "thickness": 50, "width": 150, "lengths": [3600]}
    assert json.loads(capsys.readouterr().out) == [
        {**size, "grade": "Å", "price": 250.5}
    ]


def test_products_become_a_setup(tmp_path, capsys):
    """The line comes from another setup, and the new grade is announced."""
    (tmp_path / "p.csv").write_text(PRODUCTS, encoding="utf-8")
    assert main(["products", "p.csv", "--setup", "nordic", "--output", "m.toml"]) == 0
    assert "'Å' is new" in capsys.readouterr().err
    setup = read_setup("m.toml")
    assert (len(setup.products), setup.line.kerf) == (1, 3.6)


def test_optimize_warns_of_a_log_in_metres(capsys):
    """The value is 0, and standard error says why that may be."""
    write_log(cylinder(length=4, gap=1), "short.json")
    assert main(["optimize", "short.json", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["value"] == 0
    assert "Is that in metres?" in printed.err
