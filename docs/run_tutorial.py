"""Run the tutorial's commands in a new folder, and make its pictures again.

    python docs/run_tutorial.py FOLDER

It prints what each command prints, from which the page's excerpts are taken.
"""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from flo_core import read_library
from flo_core.reports.figure_files import write_figure
from flo_core.reports.gains.page import gain_figure

PAGE = Path(__file__).with_name("tutorial.md")
PICTURES = PAGE.with_name("pictures")


class TutorialStep(NamedTuple):
    arguments: list[str]  # of flo
    excerpt: list[str]  # the lines of its output that the page shows


def steps() -> Iterator[TutorialStep]:
    """Each command stands in a block marked sh, and its output in one marked text."""
    blocks = re.findall(r"```(sh|text)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    for (kind, text), (next_kind, output) in zip(
        blocks, [*blocks[1:], ("", "")], strict=True
    ):
        if kind == "sh":
            lines = output.splitlines() if next_kind == "text" else []
            shown = [line for line in lines if line not in ("", "...")]
            yield TutorialStep(shlex.split(text)[1:], shown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True)
    for step in steps():
        print("\n$ flo", *step.arguments, flush=True)
        command = [sys.executable, "-m", "flo_core.cli", *step.arguments]
        subprocess.run(command, cwd=folder, check=True)
    shutil.copyfile(folder / "tally.png", PICTURES / "tally.png")
    page = gain_figure(read_library(folder / "best.json"))
    write_figure(page, PICTURES / "gain.png", dpi=100)


if __name__ == "__main__":
    main()
