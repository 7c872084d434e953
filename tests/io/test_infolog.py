"""InfoLog files, written here to the layout that public programs read."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.io.importers.infolog import infolog_to_log
from flo_core.support.errors import InputError
from flo_core.synthetic import generate_log
from tests.builders import moved
from tests.importing import import_logs
from tests.scans import infolog_pages, tiff_bytes


@pytest.fixture(scope="module")
def log():
    """Off centre, as in a scanner's image."""
    return moved(generate_log(5, 280, length=2000), shift=(400, 0, 350))


@pytest.mark.parametrize("scale", [1, 0.1])
def test_log_is_read_in_either_unit(tmp_path, log, scale):
    """Outline, heartwood and knots come back, whichever unit the contours have."""
    path = tmp_path / "tree 7.tiff"
    path.write_bytes(tiff_bytes(infolog_pages(log, scale), compression="zlib"))
    (found,), warnings = import_logs(path)
    assert (found.id, warnings) == ("tree 7", ())
    assert found.y == pytest.approx(log.y)
    assert found.pith == pytest.approx(log.pith, abs=0.06)
    assert found.outline[:, ::3] == pytest.approx(log.outline, abs=0.2 + scale)
    assert found.heartwood[:, ::3] == pytest.approx(log.heartwood, abs=0.2 + scale)
    for own, true in zip(found.knots, log.knots, strict=True):
        assert own.path == pytest.approx(true.path[[0, -1]], abs=0.02)
        assert own.dead_from in (true.dead_from, None)
    assert any(knot.dead_from for knot in found.knots)


@pytest.mark.parametrize("scale", [1, 0.1])
def test_centred_log_takes_the_plausible_unit(log, scale):
    """Round the origin both units enclose the pith, and the user is told."""
    centred = replace(log, pith=np.zeros_like(log.pith))
    found, warnings = infolog_to_log(tiff_bytes(infolog_pages(centred, scale)), "a")
    assert found.shape.small_end_diameter == pytest.approx(280, abs=2)
    assert f"read in {scale:g} mm" in warnings[0]


def test_empty_slices_and_missing_pages(log):
    """Blank slices at an end are dropped; what was not measured stays unknown."""
    pages = infolog_pages(log)
    pages["border"][:6] = 0
    pages["border"] = np.pad(pages["border"], ((0, 0), (0, 30)))
    del pages["knots"], pages["sapwood"]
    found, warnings = infolog_to_log(tiff_bytes(pages), "a")
    assert (found.y[0], found.knots, found.heartwood) == (30, None, None)
    assert found.outline[:, ::3] == pytest.approx(log.outline[3:], abs=0.3)
    assert "3 of the 201 slices" in warnings[0]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("pith", lambda page: page + 3000, "page 'border': does not enclose the pith"),
        ("border", lambda page: page[:-2], "page 'border': has 400 rows"),
        ("knots", lambda page: page[:, :9], "page 'knots': has 9 columns"),
        ("knots", lambda page: page * np.nan, "page 'knots': holds a value"),
        ("pith", lambda page: np.tile(page, 2), "page 'pith': has 201 rows of 4"),
    ],
)
def test_wrong_pages_are_named(log, name, change, message):
    """A file that does not fit the layout is refused, with page and cause."""
    pages = infolog_pages(log)
    pages[name] = change(pages[name])
    with pytest.raises(InputError, match=message):
        infolog_to_log(tiff_bytes(pages), "a")


def test_photograph_is_refused():
    """Any other TIFF is told apart."""
    with pytest.raises(InputError, match="no page named 'pith'"):
        infolog_to_log(tiff_bytes({"photo": np.zeros((8, 8), np.uint8)}), "a")


def test_lzw_compression():
    """Scanners' software often compresses its pages this way."""
    pages = infolog_pages(generate_log(1, 200, 2000, radii=12))
    plain, _ = infolog_to_log(tiff_bytes(pages), "log")
    packed, _ = infolog_to_log(tiff_bytes(pages, compression="lzw"), "log")
    assert np.array_equal(packed.outline, plain.outline)
