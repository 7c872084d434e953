"""Point files in their many layouts, and files that are named instead of read."""

import numpy as np
import pytest

from flo_core.io.importers.logs import is_log_table
from flo_core.io.importers.mesh_files import mesh_points
from flo_core.io.importers.point_files import read_points
from flo_core.io.tables.product_table import read_products
from flo_core.support.errors import InputError
from tests.importing import import_logs

POINTS = np.random.default_rng(0).integers(-200, 200, (60, 3))


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("# log 7, length 4 m, diameter 240\n# x y z\n", "{x} {y} {z}"),
        ("% made by a script\n60\n", "{x}\t{y}\t{z} # bark"),
        ("# columns: x y z\n", "{x},{y},{z}"),
        ("//X,Y,Z,R,G,B\n60\n", "{x},{y},{z},9,9,9"),
        (",x,y,z\n", "{n},{x},{y},{z}"),
        ('"X","Y","Z"\n', '"{n}",{x},{y},{z}'),
        ("Point;Z;X;Y\n", "P{n};{z};{x};{y}"),
        ("Easting,Northing,Height\n", "{x},{y},{z}"),
        ("", "{n} {x} {y} {z}"),
        ("", "{x} {y} {z} {n}"),
    ],
)
def test_layouts_of_points(tmp_path, head, line):
    """Comments, counts and row numbers are no coordinates."""
    rows = (line.format(n=n, x=x, y=y, z=z) for n, (x, y, z) in enumerate(POINTS, 1))
    (path := tmp_path / "scan.txt").write_text(head + "\n".join(rows))
    assert not is_log_table(path)
    assert read_points(path.read_bytes())[0].tolist() == POINTS.tolist()


def test_long_table_of_bare_figures_is_no_scan(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "Nr;Zopf;Länge" + "\n1;200;4000" * 99, "utf-8"
    )
    assert is_log_table(path)


def test_text_stl_with_a_name_in_a_code_page():
    corners = "vertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0"
    text = f"solid Föhre\nfacet normal 0 0 1\nouter loop\n{corners}\nendloop\nendfacet"
    assert mesh_points(f"{text}\nendsolid".encode("cp1252"), ".stl").max() <= 1


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("list.pdf", b"%PDF-1.7\n\xe2\xe3", "a PDF document"),
        ("list.csv", b"%PDF-1.7\n\xe2\xe3", "a PDF document"),
        ("list.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "an old or password-protected Excel"),
        ("list.xls", b"<html><table>", "a web page"),
        ("a.hpr", b'<?xml version="1.0"?>\n<HarvestedProduction>', "a harvester's"),
        ("a.stm", b"1 2 \nSTM~1 3 \nISO 8859-1~", "a harvester's"),
        ("a.ptx", b"10\n10\n0 0 0\n", "a PTX point cloud"),
        ("a.pcd", b"# .PCD v0.7\n", "a PCD point cloud"),
        ("a.off", b"OFF\n8 6 0\n", "an OFF mesh"),
        ("a.e57", b"ASTM-E57\0\0", "an E57 point cloud"),
    ],
)
def test_foreign_files_are_named(tmp_path, name, content, kind):
    """With what is read instead, whether logs or products were wanted."""
    (tmp_path / name).write_bytes(content)
    for read in (import_logs, read_products):
        with pytest.raises(InputError, match=f"is {kind}.*read from.*XLSX"):
            read(tmp_path / name)
