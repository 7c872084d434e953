"""Neither odd names nor a full disk spoil a picture, a card or a workbook."""

import subprocess
import sys

import pytest
from matplotlib.figure import Figure

from flo_core.reports import figure_files


@pytest.mark.parametrize("name", ["a.png", "a.svg", "a.pdf"])
def test_any_name_can_be_drawn(tmp_path, name):
    """A missing letter would be a warning, which fails the test."""
    figure = Figure(figsize=(2, 1))
    title = figure.suptitle("Åč $x^{$ \x1b\x00\t\ue123\udc80\nЖ")
    figure.text(0, 0, "木材 ไม้ 🌲")
    figure_files.write_figure(figure, tmp_path / name)
    assert title.get_text() == "Åč $x^{$ \ufffd\ufffd \ufffd\ufffd\nЖ"
    assert b"\x1b" not in (tmp_path / name).read_bytes() or name != "a.svg"


def test_a_letter_is_borrowed_from_another_font(tmp_path):
    own, serif = map(figure_files._letters_of, ("DejaVu Sans", "DejaVu Serif"))
    letter = next(chr(code) for code in sorted(serif - own) if chr(code).isalpha())
    figure = Figure(figsize=(2, 1))
    title = figure.suptitle(f"Log {letter}")
    figure_files.write_pages([figure], tmp_path / "a.pdf")
    assert title.get_text() == f"Log {letter}"
    assert len(title.get_fontfamily()) == 2


# A limit on the size of files fails a write as a full disk does, temporary ones too.
FULL_DISK = """
import resource, sys
from matplotlib.figure import Figure
from flo_core.io.tables.spreadsheet import Sheet, write_sheets
from flo_core.reports.figure_files import write_figure, write_pages
from flo_core.support.errors import InputError
figure = Figure()
figure.suptitle("A title")
def sheets(rows):
    return [Sheet(name, ["n"], [[n] for n in range(rows)]) for name in "ab"]
writers = [
    ("a.pdf", lambda path: write_pages([figure], path)),
    ("a.svg", lambda path: write_figure(figure, path)),
    *(("a.xlsx", lambda to, n=n: write_sheets(sheets(n), to)) for n in (1, 60, 999)),
]
resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
for name, write in writers:
    try:
        write(name)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")
def test_a_full_disk_gives_one_sentence_and_keeps_the_old_file(tmp_path):
    for name in ("a.pdf", "a.svg", "a.xlsx"):
        (tmp_path / name).write_text("good")
    words = [sys.executable, "-B", "-c", FULL_DISK]
    run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert run.stderr == ""
    assert run.stdout.count("cannot be written") == 5
    assert [path.read_text() for path in tmp_path.iterdir()] == ["good"] * 3
