"""Every benchmark still runs, and has its place in the manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {path: path.read_text("utf-8") for path in (ROOT / "benchmarks").glob("*.py")}
SCRIPTS = sorted(path for path, text in SOURCES.items() if '"__main__"' in text)


def test_the_manual_and_the_folder_name_the_same_scripts():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"benchmarks/(\w+\.py)", pages))
    assert named == {script.name for script in SCRIPTS}


def test_every_other_module_is_used_by_one():
    imported = set(re.findall(r"(?:from|import) (\w+)", "".join(SOURCES.values())))
    assert {path.stem for path in SOURCES if path not in SCRIPTS} <= imported


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_it_prints_figures_for_a_tiny_case(script, tmp_path):
    settings = {"QT_QPA_PLATFORM": "offscreen", "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, script, "--tiny"],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert re.search(r"^\|.*\|\n\|[- |]+\|\n\|.*\d", done.stdout, re.MULTILINE)
