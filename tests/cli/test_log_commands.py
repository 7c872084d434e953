"""``flo optimize``, ``generate`` and ``compare``, as a user runs them."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import pytest

import flo_core
from flo_core.cli.main import main
from tests.builders import cylinder, product, setup_of, with_search


@pytest.fixture
def flo(capsys, monkeypatch, tmp_path):
    """Run a command in an empty folder, and give (exit code, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def files(tmp_path):
    flo_core.write_log(cylinder(205), tmp_path / "log.json")
    grades = {"[b]$x$": flo_core.read_setup().grades["D"]}
    setup = setup_of(product(40, 100, grade="[b]$x$"), grades=grades, main_cuts=(1, 1))
    flo_core.write_setup(setup, tmp_path / "setup.toml")
    return "log.json", "--setup", "setup.toml"


def test_json_is_all_that_standard_output_holds(cases):
    """In a process of its own, with the known optimum."""
    files = (cases / "knotty-320.json.gz", "--setup", cases / "wane-and-knots.toml")
    command = [sys.executable, "-m", "flo_core.cli", "optimize", *files, "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result["value"] == pytest.approx(18.149, abs=5e-4)
    assert result["proven"] is True
    assert (result["log"], result["method"]) == ("case", "exact")
    keys = {"cut", "cut_index", "x", "z", "dx", "dz", "y", "length"}
    assert set(result["boards"][0]) >= keys


def test_table_result_file_and_picture(flo, files, tmp_path):
    """A grade's name stays text, though it looks like markup and mathematics."""
    code, out, _ = flo("optimize", *files, "--output", "r.json", "--picture", "p.svg")
    assert code == 0
    assert out.count("40 × 100    [b]$x$") == 4
    assert out.splitlines()[1].startswith("Value: 6.40,")
    assert "proven" not in out
    assert "proven best at 180° and 1 mm" in flo("optimize", *files, "--verbose")[1]
    assert flo_core.read_result(tmp_path / "r.json").value == pytest.approx(6.4)
    assert "Grade [b]$x$" in (tmp_path / "p.svg").read_text()


def test_short_log_gets_value_0_and_the_reason(flo, files, tmp_path):
    flo_core.write_log(cylinder(300, 3990), tmp_path / "log.json")
    code, out, _ = flo("optimize", *files, "--json", "--picture", "p.png")
    assert (code, json.loads(out)["value"]) == (0, 0)
    assert "3990 mm long" in json.loads(out)["notes"][0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["optimize", "none.json"], "none.json: there is no such file"),
        (["optimize", "setup.toml"], "setup.toml: is of no known kind"),
        (
            ["optimize", "log.json", "--setup", "log.json"],
            "log.json: is not valid TOML",
        ),
        (["optimize", "log.json", "--picture", "p.gif"], "must end in .png"),
        (
            ["optimize", "log.json", "--output", "no/r.json"],
            "its folder does not exist",
        ),
        (["optimize", "log.json", "--time-limit", "-1"], "must be a number above 0"),
        (
            ["optimize", "log.json", "--evaluations", "9"],
            "exact method evaluates no seeds",
        ),
        (["generate", "a.json", "--diameter", "0.32"], "diameter: must be at least 50"),
        (["compare", "log.json", "--method", "exact"], "nothing to compare"),
        (["compare", "log.json", "--export", "no/c.xlsx"], "folder does not exist"),
        (["compare", "log.json", "--vary", "kerf", "--to", "5"], "needs either"),
        (["compare", "log.json", "--values", "3", "5"], "say with --vary"),
        (["optimize", "log.json", "--card", "c.png"], "must end in .pdf or .svg"),
        (["optimize", "log.json", "--card", "a.svg", "--picture", "a.svg"], "two out"),
        (["batch", "log.json", "--output", "log.json/out"], "cannot be made a folder"),
        (["train", "no/w.npz"], "its folder does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(flo, files, words, message):
    code, out, errors = flo(*words)
    assert (code, out) == (2, "")
    assert message in errors


def test_generate_then_compare_methods(flo, tmp_path, case_setup):
    assert flo("generate", "logs", "--count", 2, "--diameter", 200)[0] == 0
    flo_core.write_setup(with_search(case_setup, rotation_step=90), tmp_path / "s.toml")
    words = ["compare", "logs", "--setup", "s.toml"]
    words += ["--method", "exact", "--method", "random"]
    report = json.loads(flo(*words, "--evaluations", 20, "--json")[1])
    exact, random = report["contenders"]
    assert len(report["logs"]) == 2
    assert exact["share_of_optimum"] == 1 > random["share_of_optimum"] > 0
    assert random["difference"]["mean"] < 0
    assert "baseline" in flo(*words, "--evaluations", 20)[1]


YARD = "id,top,butt,length\nthin,145,160,4000\nthick,225,240,4000\n"


def test_optimize_takes_a_log_of_a_table(flo, files, tmp_path):
    """With 20 mm of bark, the thick one is the 205 mm that holds four boards."""
    (tmp_path / "yard.csv").write_text(YARD)
    words = ["optimize", "yard.csv", "--setup", "setup.toml", "--bark", 20, "--json"]
    code, _, errors = flo(*words)
    assert (code, "choose one with --id: thin, thick" in errors) == (2, True)
    result = json.loads(flo(*words, "--id", "thick")[1])
    assert (result["log"], len(result["boards"])) == ("thick", 4)
    assert "reduced by 20 mm" in " ".join(result["notes"])


def test_study_of_a_table_with_tables_and_a_plot(flo, files, tmp_path):
    (tmp_path / "yard.csv").write_text(YARD)
    words = ["compare", "yard.csv", "--setup", "setup.toml", "--bark", 20]
    words += ["--vary", "prices", "--from", 50, "--to", 150, "--step", 50]
    files = ["--export", "s.csv", "--csv", "semicolon", "--picture", "s.svg"]
    code, out, _ = flo(*words, *files)
    assert code == 0
    assert re.search(r"prices = 50% +2.40 +-2.40 ± 10.16", out)
    summary = (tmp_path / "s-summary.csv").read_text("utf-8-sig").splitlines()
    assert summary[3].startswith("prices = 150%;150;7,2;2,4;10,16")
    assert "95% interval" in (tmp_path / "s.svg").read_text("utf-8")


def test_money_and_inches_are_shown(flo, files, tmp_path):
    """Chips at 10 on the log's other 0.068 m³, less 20 on all its 0.132, take 2.0."""
    setup = flo_core.read_setup(tmp_path / "setup.toml")
    money = flo_core.Money("USD", chips=10, sawdust=10, log_cost=20)
    flo_core.write_setup(replace(setup, money=money), tmp_path / "setup.toml")
    _, out, _ = flo("optimize", *files, "--units", "inches")
    assert "8.1 to 8.1 in across, 13.12 ft long" in out
    assert "Net value: 4.44 USD" in out
    receipt = " ".join(out.split())
    assert "4 boards 6.40 Chips 0.59 Sawdust 0.09 The log −2.64" in receipt
    assert "Overrun on Doyle +109%" in out  # 27.1 board feet over a scale of 13


def test_boards_and_rotation_can_be_locked(flo, files):
    flo("optimize", *files, "--rotation", 33, "--output", "r.json")
    first = flo_core.read_result("r.json")
    again = json.loads(
        flo("optimize", *files, "--lock", "r.json", "--boards", 2, "--json")[1]
    )
    assert first.placement.rotation == again["placement"]["rotation"] == 33
    assert (first.boards[1].x, first.boards[1].z) in [
        (b["x"], b["z"]) for b in again["boards"]
    ]
    assert (
        "so no board 9" in flo("optimize", *files, "--lock", "r.json", "--boards", 9)[2]
    )


READERS = [
    ["optimize", "in.json", "--output"],
    ["optimize", "logs", "--output"],
    ["optimize", "log.json", "--setup", "in.svg", "--picture"],
    ["optimize", "log.json", "--setup", "in.svg", "--card"],
    ["card", "in.svg", "--output"],
    ["compare", "in.csv", "--export"],
    ["train", "--setup", "in.npz"],
]


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
@pytest.mark.parametrize("words", READERS, ids=" ".join)
def test_no_output_replaces_an_input(flo, files, tmp_path, words, link):
    """By its own name, inside a folder that is given, or through either link."""
    (tmp_path / "logs").mkdir()
    name = next((word for word in words if word.startswith("in.")), "logs/in.json")
    source = tmp_path / name
    if name == "in.csv":
        source.write_text(YARD)
    else:
        shutil.copy("log.json" if name.endswith(".json") else "setup.toml", source)
    content = source.read_bytes()
    if link is not None:
        name = f"link{source.suffix}"
        with suppress(OSError):
            link(source, name)
        if not os.path.exists(name):  # Wine makes no link, and no error either.
            pytest.skip("this user may make no links")
    code, _, errors = flo(*words, name)
    assert (code, "is an input, and would be replaced" in errors) == (2, True)
    assert source.read_bytes() == content


def test_no_table_beside_an_export_replaces_an_input(flo, tmp_path):
    (tmp_path / "a-summary.csv").write_text(YARD)
    code, _, errors = flo("compare", "a-summary.csv", "--export", "a.csv")
    assert (code, "a-summary.csv: is an input" in errors) == (2, True)


def test_help_and_the_package_load_nothing_heavy():
    """That is what keeps them quick."""
    script = (
        "import sys, flo_core, flo_core.cli.main as cli; cli._parser(None);"
        "print(sorted({'numpy', 'numba', 'scipy', 'rich', 'torch'} & set(sys.modules)))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True).strip()
        == "[]"
    )
