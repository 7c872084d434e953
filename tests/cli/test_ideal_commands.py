"""``flo icpp``, ``flo library``, ``flo plan`` and ``flo card``, as a user runs them."""

import json

import pytest
from openpyxl import load_workbook

from flo_core.cli.main import main
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.formats.setup_file import write_setup
from tests.builders import cylinder, product, setup_of


@pytest.fixture
def flo(tmp_path, monkeypatch, capsys):
    """Runs a command line among a setup, a log, a yard and orders."""
    monkeypatch.chdir(tmp_path)
    products = (product(60, 80, name="=1+1"), product(20, 60, "side", price=50))
    write_setup(setup_of(*products), "mill.toml")
    write_log(cylinder(141), "log.json")
    (tmp_path / "yard.csv").write_text("Class (cm);Length (m);Logs\n10;4,2;30\n14;4;20")
    (tmp_path / "orders.csv").write_text("thickness,width,volume\n60,80,0.5\n20,60,9")

    def run(words):
        return main(words.split()), *capsys.readouterr()

    return run


@pytest.mark.parametrize("options", ["", "--solver highs --warm-start --time-limit 30"])
def test_icpp_json(flo, options):
    """Standard output is a result without placement or trims."""
    code, out, _ = flo(f"icpp --diameter 100 --setup mill.toml --json {options}")
    result = json.loads(out)
    assert (code, result["value"], result["proven"]) == (0, pytest.approx(0.48), True)
    assert not {"placement", "y", "length"} & {*result, *result["boards"][0]}


def test_too_small_is_not_an_error(flo):
    """The pattern is empty, and the reason is printed."""
    code, out, _ = flo("icpp --diameter 99 --setup mill.toml")
    assert code == 0
    assert "needs 100 mm" in out


@pytest.mark.slow
def test_library_to_plan_to_cards(flo, tmp_path):
    """A library is built, simulated, exported, planned with and drawn."""
    build = "library --setup mill.toml --from 60 --to 140 --step 40 --alternatives 1"
    assert flo(f"{build} --output lib.json --export lib.csv")[0] == 0
    assert "'=1+1" in (tmp_path / "lib-boards.csv").read_text("utf-8")
    out = flo(
        "library lib.json --simulate log.json --output lib.json --export lib.xlsx"
    )[1]
    assert "Real value" in out
    pattern = read_library("lib.json").entries[-1].pattern
    assert pattern.simulated.value == pytest.approx(pattern.value)
    assert load_workbook("lib.xlsx").sheetnames == ["Patterns", "Boards", "Output"]

    plan = "plan yard.csv --orders orders.csv --library lib.json --log-cost 20"
    plan += " --processes 1"
    out = flo(f"{plan} --output plan.json --export plan.xlsx")[1]
    assert "Saw 50 of 50 logs" in out
    assert "The yard runs out" in out
    met, short = read_plan("plan.json").deliveries
    assert met.shortfall == 0 < short.shortfall
    assert "2 saw cards" in flo("card lib.json --output lib.pdf")[1]
    assert "1 saw card " in flo("card plan.json --diameter 100 --output plan.svg")[1]


def test_library_from_logs_to_an_outdated_plan(flo, tmp_path):
    """A table of diameters is sorted, planned with, drawn, and built again."""
    rows = "".join(f"{d},{d},4000\n" for d in (104, 105, 106, 107, 150, 151, 152, 153))
    (tmp_path / "logs.csv").write_text(f"diameter,large end diameter,length\n{rows}")
    logs = "--logs logs.csv --least-logs 2 --processes 1"
    words = f"library {logs} --setup mill.toml --classes 2 --output lib.json"
    code, out, _ = flo(f"{words} --export lib.xlsx --json")
    thin, thick = json.loads(out)["entries"]
    assert (code, thin["diameter"], thick["diameter"]) == (0, 100, 150)
    assert thin["pattern"]["simulated"]["logs"] == 2
    assert thin["pattern"]["simulated"]["products"][0]["value"] == pytest.approx(0.48)
    assert {"Mix", "Sorting"} < set(load_workbook("lib.xlsx").sheetnames)
    assert "a pattern for each log" in flo("library lib.json")[1]
    assert "2 saw cards" in flo("card lib.json --output lib.pdf")[1]

    flo("plan yard.csv --library lib.json --library-only --output plan.json")
    assert {sawing.basis for sawing in read_plan("plan.json").sawings} == {"generated"}
    assert "Outdated" not in flo("plan plan.json --library lib.json")[2]
    flo(f"library lib.json {logs} --limits 100 --output lib.json")
    assert "Outdated" in flo("plan plan.json --library lib.json")[2]


def test_a_broken_limit_is_named(flo):
    """An ideal pattern has several boards in a side cut, where the line allows one."""
    limit = "[line] boards_per_side_cut"
    library = "library --setup mill.toml --from 260 --to 260"
    assert limit in flo("icpp --diameter 260 --setup mill.toml")[1]
    assert limit in flo(library)[1]
    assert "[line]" not in flo(f"{library} --within-line")[1]


def test_inches(flo):
    """Diameters are typed and shown in inches, and the JSON stays in mm."""
    words = "library --setup mill.toml --units inches --from 5½ --to 6 --step 1"
    assert "Diameter (in)" in flo(words)[1]
    assert json.loads(flo(f"{words} --json")[1])["entries"][0]["diameter"] == 139.7


@pytest.mark.parametrize(
    "words", ["icpp --diameter 100", "library --from 100 --to 100", "plan yard.csv"]
)
def test_the_setup_is_warned_of(flo, words):
    """A kerf of 0.4 mm is allowed, but is probably a slip."""
    write_setup(setup_of(product(60, 80), kerf=0.4), "thin.toml")
    code, _, err = flo(f"{words} --setup thin.toml")
    assert (code, "kerf" in err) == (0, True)


def test_simulation_passes_on_doubts_about_its_logs(flo, tmp_path):
    """Those about a table's rows and those about a file, as `flo import` does."""
    (tmp_path / "logs.csv").write_text("diameter,length\n105,4000")
    write_log(cylinder(105, length=400), "short.json")
    build = "library --setup mill.toml --from 100 --to 100 --processes 1"
    code, _, err = flo(f"{build} --simulate logs.csv short.json")
    assert code == 0
    assert "logs.csv: Row 2: No large end is given" in err
    assert "short.json: The log is 400 mm long" in err


def test_card_refuses_a_pattern_that_fails_the_checker(flo, tmp_path):
    """A board moved by hand out of the circle never reaches a card."""
    flo("icpp --diameter 100 --setup mill.toml --output p.json")
    assert flo("card p.json --output p.svg")[0] == 0
    table = json.loads((tmp_path / "p.json").read_text())
    table["boards"][0]["x"] += 1
    (tmp_path / "p.json").write_text(json.dumps(table))
    code, _, err = flo("card p.json --output q.svg")
    assert (code, "outside the circle" in err) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("icpp --diameter 9000", "at most 1500"),
        ("icpp --diameter 200 --grade Z", "no grade 'Z'"),
        ("icpp --diameter 200 --warm-start", "gurobi or highs"),
        ("icpp --diameter 200 --write-model m.txt", ".lp or .mps"),
        ("library --from 300 --to 200", "exceeds the last"),
        ("library --export lib.ods", ".csv or .xlsx"),
        ("library --output none/lib.json", "its folder does not exist"),
        ("plan yard.csv --output .", "it is a folder"),
        ("library log.json", "must be 'flo-library'"),
        ("library log.json --step 5", "--step is for building"),
        ("library --classes 3", "--classes needs --logs"),
        ("library --logs log.json --solver highs", "is for ideal patterns"),
        ("library --logs log.json --classes 2", "allow at most 1"),
        ("library --logs log.json --classes 1 --from 100", "finds the limits itself"),
        ("library --logs log.json --limits 200 100", "increasing"),
        ("library --logs log.json --from wide", "--from: 'wide' is not a number"),
        ("plan orders.csv", "no column is headed 'diameter'"),
        ("plan yard.csv --library-only", "needs a library"),
        ("plan yard.csv --bark 150", "thinner than one class"),
        ("plan yard.csv --surplus-price nan", "finite"),
        ("card log.json --output c.pdf", "format"),
    ],
)
def test_bad_input(flo, words, cause):
    """Bad input exits with 2 and its cause, and prints no result."""
    code, out, err = flo(words)
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    "words",
    [
        "optimize log.json --output ./log.json",
        "plan yard.csv --export yard.csv",
        "library --simulate log.json --output log.json",
        "library --simulate yard.csv --export yard.csv",
        "library --logs yard.csv --export yard.csv",
        "icpp --diameter 100 --write-model mill.toml",
    ],
)
def test_no_command_writes_over_its_input(flo, tmp_path, words):
    """One slip of the shell's completion would otherwise cost a scan."""
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, _, errors = flo(f"{words} --setup mill.toml")
    assert (code, "is an input" in errors) == (2, True)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
