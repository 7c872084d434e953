"""``flo optimize``, ``generate`` and ``compare``, as a user runs them."""

import json
import subprocess
import sys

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
    assert "4 boards, value 6.400 (proven best)" in out
    assert flo_core.read_result(tmp_path / "r.json").value == pytest.approx(6.4)
    assert "Grade [b]$x$" in (tmp_path / "p.svg").read_text()


def test_short_log_gets_value_0_and_the_reason(flo, files, tmp_path):
    flo_core.write_log(cylinder(300, 3990), tmp_path / "log.json")
    code, out, _ = flo("optimize", *files, "--json", "--picture", "p.png")
    assert (code, json.loads(out)["value"]) == (0, 0)
    assert "3,990 mm long" in json.loads(out)["notes"][0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["optimize", "none.json"], "none.json: there is no such file"),
        (["optimize", "setup.toml"], "setup.toml: line 1, column 1: is not valid JSON"),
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


def test_every_public_name_loads():
    assert all(callable(getattr(flo_core, name)) for name in flo_core.__all__)
