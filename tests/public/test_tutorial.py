"""The tutorial's commands, as the page has them, on a smaller copy of its example.

Only the data shrink: to the logs of one class, and an eighth of the test sawing. So the
figures differ from the page's, and its output is compared without them.
"""

import re
import runpy
import tomllib
from pathlib import Path

import pytest

from flo_core import example_files, read_library, read_setup
from flo_core.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "tutorial.md").read_text("utf-8")
TEST_LOGS, SHARE = 10, 1 / 8


def blocks(kind):
    return re.findall(rf"```{kind}\n(.*?)```", PAGE, re.DOTALL)


def change_rows(path, change):
    title, headings, *lines = path.read_text("utf-8").splitlines()
    rows = change([line.split(",") for line in lines])
    path.write_text("\n".join([title, headings, *map(",".join, rows)]), "utf-8")


def shrink(folder):
    change_rows(
        folder / "logs.csv",
        lambda rows: [row for row in rows if 205 <= int(row[2]) < 215][:24],
    )
    change_rows(
        folder / "patterns.csv",
        lambda rows: [row for row in rows if row[0] in ("205", "225")],
    )
    change_rows(folder / "test-logs.csv", lambda rows: rows[:TEST_LOGS])
    change_rows(
        folder / "tally.csv",
        lambda rows: [[*row[:3], f"{float(row[3]) * SHARE:.4f}"] for row in rows],
    )


def without_figures(text):
    return " ".join(re.sub(r"[-+−]?\d[\d,.]*", "0", text).split())


def test_the_page_quotes_the_example_s_files():
    files = example_files()
    lines = {line for path in files for line in path.read_text("utf-8").splitlines()}
    assert set("".join(blocks("csv")).splitlines()) <= lines
    setup = tomllib.loads(files.setup.read_text("utf-8"))
    (quoted,) = map(tomllib.loads, blocks("toml"))
    for table, keys in quoted.items():
        assert keys == {key: setup[table][key] for key in keys}


@pytest.mark.slow
def test_its_commands_run_and_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for step in runpy.run_path(DOCS / "run_tutorial.py")["steps"]():
        code = main(step.arguments)
        printed = capsys.readouterr()
        assert code == 0, printed.err
        for line in step.excerpt[:1]:
            assert without_figures(line) in without_figures(printed.err + printed.out)
        if step.arguments[0] == "example":
            shrink(tmp_path / "line")

    assert read_setup("mill.toml") == read_setup(example_files().setup)
    fitted = read_setup("fitted.toml")
    assert fitted.knots.size < 1  # The tally is from a mill with smaller knots.
    best = read_library("best.json")
    assert best.setup == fitted
    assert best.gains.judged > 0
    for name in ("gain.pdf", "cards.pdf"):
        assert Path(name).read_bytes().startswith(b"%PDF")
