"""Tables of logs, and the choice of reader for a file."""

import math
import pickle

import numpy as np
import pytest

from flo_core.io.formats.log_file import write_log
from flo_core.io.importers.logs import gather_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.support.errors import InputError
from tests.builders import cylinder
from tests.importing import import_logs

HEAD = "id,species,small_end_diameter,large_end_diameter,length"


@pytest.fixture
def imported(tmp_path):
    def read(text, **options):
        (tmp_path / "yard.csv").write_text(text, encoding="utf-8")
        return import_logs(tmp_path / "yard.csv", ImportOptions(**options))

    return read


def test_row_gives_its_cone(imported):
    """Diameters, sweep, ovality and the frustum's volume are those of the row."""
    (log,), warnings = imported(f"{HEAD},sweep,Ovality (%)\nL1,pine,240,290,4900,6,8")
    assert (log.id, log.species, log.length, warnings) == ("L1", "pine", 4900, ())
    assert log.shape.small_end_diameter == pytest.approx(240, abs=0.05)
    assert log.shape.large_end_diameter == pytest.approx(290, abs=0.05)
    assert log.shape.sweep == pytest.approx(6, abs=0.01)
    assert log.outline[0].max() / log.outline[0].min() == pytest.approx(1.08, abs=1e-4)
    frustum = math.pi / 12 * 4900 * (240**2 + 240 * 290 + 290**2) / 1e9
    assert log.shape.volume == pytest.approx(frustum, rel=1e-3)
    assert log.knots is None


def test_other_ways_to_say_the_same(imported):
    """Taper, a bow in mm, an ovality ratio and other units give the same log."""
    (first,), _ = imported(f"{HEAD},sweep,Ovality (%)\nL1,pine,240,290,5000,6,8")
    (second,), warnings = imported(
        "Log;Top diameter (cm);Taper (mm/m);Length (m);Sweep (mm);Ovality\n"
        "L1;24,0;10;5,0;30;1,08"
    )
    assert second.outline == pytest.approx(first.outline)
    assert second.pith == pytest.approx(first.pith)
    assert "largest diameter over the smallest" in warnings[0]


@pytest.mark.parametrize(("bark", "ends"), [(10, (190, 290)), ("3%+4", (190, 287))])
def test_bark_deduction(imported, bark, ends):
    """The deduction is of diameter, and a row's own comes first."""
    logs, _ = imported(
        f"{HEAD},bark deduction\na,,200,300,4000,\nb,,200,300,4000,20", bark=bark
    )
    assert 2 * logs[0].outline[[-1, 0], 0] == pytest.approx(ends)
    assert 2 * logs[1].outline[[-1, 0], 0] == pytest.approx((180, 280))
    assert "reduced by 20 mm for bark" in logs[1].notes[-1]


def test_generated_knots_are_marked_and_stay_with_their_log(imported):
    """Knots depend on the seed and the log's name, not on its row."""
    rows = ["a,Furu,250,290,4500", "b,,250,290,4500"]
    (a, b), _ = imported("\n".join([HEAD, *rows]), knots=True)
    (_, again), _ = imported("\n".join([HEAD, *rows[::-1]]), knots=True)
    (other, _), _ = imported("\n".join([HEAD, *rows]), knots=True, seed=1)
    assert "generated, as for pine" in a.notes[-1]
    assert "generated, as for spruce" in b.notes[-1]
    assert np.array_equal(a.knots[5].path, again.knots[5].path)
    assert not np.array_equal(a.knots[5].path, other.knots[5].path)


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("240,290,4.9", "in metres"),
        ("240,290,490", "in centimetres"),
        ("24,29,4900", "in centimetres, or a radius"),
        ("0.24,0.29,4900", "in metres"),
        ("170,420,4000", "a radius"),
        ("290,240,4900", "swapped"),
        ("240,,4900", "9 mm/m is assumed"),
    ],
)
def test_implausible_rows_are_warned_of_once(imported, row, doubt):
    """Each kind of doubt names its first row, and counts the others."""
    _, warnings = imported(f"{HEAD}\nok,,240,290,4900" + f"\nx,,{row}" * 3)
    (warning,) = warnings
    assert warning.startswith("Row 3: ")
    assert doubt in warning
    assert "2 more rows" in warning


@pytest.mark.parametrize("title", ["Yard", "Yards"])
def test_long_table_with_accents_is_read(imported, title):
    """Under one of the titles, the start that tells its kind ends inside an ä."""
    rows = f"\n{'ä' * 499},,240,290,4900." * 20
    assert len(imported(f"{title}\n{HEAD}{rows}").logs) == 20


def test_impossible_row_is_placed(imported):
    """A log beyond the limits is refused before any is built."""
    with pytest.raises(InputError, match=r"row 3, column 'length': must be at most"):
        imported(f"{HEAD}\na,,240,290,4900\nb,,240,290,49000")


def test_options_that_do_not_apply_are_not_ignored_silently(tmp_path):
    """A log file is used as it is, and the user hears of it."""
    write_log(cylinder(gap=500), tmp_path / "a.json.gz")
    (log,), warnings = import_logs(tmp_path / "a.json.gz", ImportOptions(bark=10))
    assert log.outline.max() == 100
    assert "used as it is" in warnings[0]


def test_folder_of_mixed_files(tmp_path):
    """A bad table fails alone, and a packed source needs its file no more."""
    write_log(cylinder(gap=500), tmp_path / "a.json.gz")
    (tmp_path / "b.csv").write_text(f"{HEAD}\nb1,,240,290,4900\nb2,,200,240,4000")
    (tmp_path / "c.csv").write_text("name,phone\nmill,123")
    (tmp_path / "notes.docx").write_text("")
    sources, warnings = gather_sources([tmp_path])
    assert [source.name for source in sources] == ["a", "b1", "b2", "c"]
    assert "notes.docx" in warnings[0]
    with pytest.raises(InputError, match=r"c\.csv: row 1: no column is headed"):
        sources[3].load()
    packed = pickle.dumps(sources[0].packed())
    (tmp_path / "a.json.gz").unlink()
    assert pickle.loads(packed).load()[0].length == 4000


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("SED;Length;Logs\n200;4300;900\n240;4300;0", [900, 0]),
        ("SED;4,3 m;4,9 m\n200;40;\n240;30;7", [40, 30, 7]),
        ("SED;Length;Volume (m³)\n200;4300;140\n240;4300;95", [859, 417]),
        ("Logs;SED;Length\nK7;200;4300", [1]),
    ],
)
def test_each_row_of_a_yard_knows_its_count(tmp_path, text, counts):
    (tmp_path / "yard.csv").write_text(text, encoding="utf-8")
    sources, _ = gather_sources([tmp_path / "yard.csv"])
    assert [source.count for source in sources] == counts
    assert len({source.name for source in sources}) == len(counts)


@pytest.mark.parametrize(
    "headings", ["Toppo;Diametro;Lunghezza", "Nr;Topp ø (mm);Längd", "Nr;Ø;Länge"]
)
def test_a_diameter_sign_is_not_the_letter_o(tmp_path, headings):
    (tmp_path / "yard.csv").write_text(f"{headings}\n7;220;4000\n", "utf-8")
    (log,) = import_logs(tmp_path / "yard.csv").logs
    assert log.shape.small_end_diameter == pytest.approx(220, abs=0.5)
