"""Laser scans, against the logs that they were made from."""

import numpy as np
import pytest
import trimesh

from flo_core.io.importers.options import ImportOptions
from flo_core.io.importers.point_files import read_points
from flo_core.io.importers.scan_surface import scan_to_log
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.synthetic import generate_log
from tests.builders import cylinder
from tests.importing import import_logs
from tests.scans import closed_mesh, rough_cloud, surface, tumbled


def assert_same_shape(found, true, diameter=2.5, length=5):
    assert found.length == pytest.approx(true.length, abs=length)
    for key in ("small_end_diameter", "large_end_diameter"):
        wanted = getattr(true.shape, key)
        assert getattr(found.shape, key) == pytest.approx(wanted, abs=diameter)
    assert found.shape.volume == pytest.approx(true.shape.volume, rel=0.01)
    assert found.shape.sweep == pytest.approx(true.shape.sweep, abs=0.4)
    assert found.outline[0].mean() > found.outline[-1].mean()


@pytest.mark.parametrize("seed", range(4))
def test_rough_cloud(seed):
    """Holes, dust, sawn ends and a conveyor chain leave the shape as it was."""
    true = generate_log(seed, length=3000 + 700 * seed)
    found, warnings = scan_to_log(rough_cloud(true, seed), "scan")
    assert_same_shape(found, true, diameter=4)
    assert any("filled in" in warning for warning in warnings)
    assert found.knots is None


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "ply", "obj"])
def test_mesh_files(tmp_path, kind):
    """Each kind of mesh file gives the log, lying any way."""
    true = generate_log(11, 260, radii=48)
    content = closed_mesh(true, seed=len(kind)).export(file_type=kind)
    path = tmp_path / f"Scan.{kind[:3].upper()}"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    (found,), warnings = import_logs(path)
    assert_same_shape(found, true)
    assert (found.id, warnings) == ("Scan", ())


def test_mesh_with_corners_only_at_its_ends(tmp_path):
    """A drawn cone has long faces, and the bark is taken off its diameters."""
    closed_mesh(cylinder(300, taper=10), 1, every=10_000).export(tmp_path / "c.stl")
    (found,), _ = import_logs(tmp_path / "c.stl", ImportOptions(bark=12))
    assert_same_shape(found, cylinder(288, taper=10), diameter=1, length=1)


@pytest.mark.parametrize(("unit", "size"), [("m", 1000), ("cm", 10)])
def test_other_units_are_converted_with_a_warning(tmp_path, unit, size):
    """A point cloud in metres or centimetres still gives the log."""
    true = generate_log(3, 220, radii=36)
    points = tumbled(surface(true).reshape(-1, 3), 3) / size
    trimesh.PointCloud(points).export(tmp_path / "scan.ply")
    (found,), warnings = import_logs(tmp_path / "scan.ply")
    assert_same_shape(found, true)
    assert f"read in {unit}," in warnings[0]
    assert not import_logs(tmp_path / "scan.ply", ImportOptions(unit=unit)).warnings


def test_rings_of_points_in_a_csv_file(tmp_path):
    """A line scanner's sparse rings are told from a table of logs by content."""
    true = cylinder(240, taper=9, gap=100)
    points = surface(true)[:, ::15].reshape(-1, 3)
    np.savetxt(tmp_path / "rings.csv", points, "%.2f", ",", header="x,y,z", comments="")
    (found,), warnings = import_logs(tmp_path / "rings.csv")
    assert_same_shape(found, true, diameter=1, length=1)
    assert not warnings


def test_scan_is_not_mirrored():
    """A log that corkscrews to the right still does."""

    def handedness(log):
        x, z = (log.pith - np.polyval(np.polyfit(log.y, log.pith, 1), log.y[:, None])).T
        return np.sign(np.sum(x[:-1] * z[1:] - x[1:] * z[:-1]))

    true = cylinder(300, taper=10)
    turn = true.y / 300
    pith = 12 * np.column_stack([np.cos(turn), np.sin(turn)])
    true = Log("screw", true.y, pith, true.outline[:, ::6])
    for seed in range(3):
        found, _ = scan_to_log(tumbled(surface(true).reshape(-1, 3), seed), "scan")
        assert handedness(found) == handedness(true)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 2 3\n4 5 6\n",
        "2\n1.5\t2\t3\t255\n4\t5\t6\t255\n",
        "# exported\r\n1.5, 2, 3\r\n\r\n4, 5, 6\r\nnan, nan, nan\r\n",
        "1,5 2,0 3,0\n4,0 5,0 6,0\n",
        'Scan 12;;;\nNo;"Z (mm)";X (mm);Y (mm)\n1;3;1,5;2\n2;6;4;5\n',
        "//X,Y,Z\n1.5,2,3\n4,5,6\n",
    ],
)
def test_ways_to_write_points(text):
    """Separators, decimal commas, headings and extra columns do not matter."""
    for encoding in ("utf-8", "utf-16"):
        points = read_points(text.encode(encoding)).points
        assert points.tolist() == [[1.5, 2, 3], [4, 5, 6]]


def test_bad_line_of_points_is_named():
    """A damaged line is refused, with its number."""
    with pytest.raises(InputError, match=r"line 2: '4 five 6' is not a point"):
        read_points(b"1 2 3\n4 five 6\n")


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.random.default_rng(0).normal(size=(3000, 3)) * 100, "surface of one log"),
        (np.random.default_rng(0).random((9000, 3)) * (300, 4000, 300), "one log"),
        (np.random.default_rng(0).random((3000, 3)) * (300, 4000, 0), "one log"),
        (surface(cylinder())[:, :140:2].reshape(-1, 3), "less than half"),
        (surface(cylinder())[:, ::10].reshape(-1, 3) * 10, "the limits are"),
        (np.zeros((500, 3)), "too few"),
    ],
)
def test_what_is_no_log_is_refused(points, cause):
    """A ball, a solid beam, a sheet, one side of a log: none is made into a log."""
    with pytest.raises(InputError, match=cause):
        scan_to_log(points, "scan")
