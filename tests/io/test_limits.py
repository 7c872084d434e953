"""Each stated limit has a refusal that names it."""

import gzip
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from flo_core.model.log import Knot, Log
from flo_core.search.optimizer import optimize
from flo_core.support import limits
from flo_core.support.errors import InputError
from tests.builders import cylinder, peg, product, setup_of
from tests.importing import import_logs, parse_products
from tests.scans import tiff_bytes


def plain_log(slices=2, radii=4, radius=100.0, length=4000, **parts):
    y, outline = np.linspace(0, length, slices), np.full((slices, radii), radius)
    return Log("log", y, np.zeros((slices, 2)), outline, **parts)


@pytest.mark.parametrize(
    ("limit", "build"),
    [
        (limits.MAX_LOG_DIAMETER, lambda n: plain_log(radius=n / 2)),
        (limits.MAX_LOG_LENGTH, lambda n: plain_log(length=n)),
        (limits.MAX_SLICES, lambda n: plain_log(slices=n)),
        (limits.MAX_RADII, lambda n: plain_log(radii=n)),
        (limits.MAX_KNOTS, lambda n: plain_log(knots=(peg(0, 9, 9),) * n)),
        (limits.MAX_KNOT_POINTS, lambda n: plain_log(knots=(Knot(np.ones((n, 4))),))),
        (limits.MAX_SPLITS, lambda n: plain_log(splits=np.ones((n, 5)))),
        (limits.MAX_PRODUCTS, lambda n: setup_of(*[product(50, 100)] * n)),
    ],
)
def test_limit_is_allowed_and_no_more(limit, build):
    """The documented figure passes, and one more is refused with that figure."""
    build(limit)
    with pytest.raises(InputError, match=f"the limit is {limit:,}"):
        build(limit + 1)
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8")
    assert re.search(rf"\| {limit:,}\b", page)


def test_maps_that_would_not_fit_are_refused():
    """Before any is computed, and with the setting to change."""
    setup = setup_of(product(50, 100), product(50, 120), product(50, 140))
    setup = replace(setup, search=replace(setup.search, pitch=0.1))
    with pytest.raises(InputError, match=r"pitch: the maps .* limit is 2 GB"):
        optimize(cylinder(1450), setup)


def test_long_product_table_is_refused(monkeypatch):
    """At the row that passes the limit."""
    monkeypatch.setattr("flo_core.io.tables.product_table.MAX_PRODUCTS", 3)
    text = "role,thickness,width,length,grade,price" + "\nmain,50,99,3000,A,1" * 9
    with pytest.raises(InputError, match="row 5: is beyond the limit of 3 products"):
        parse_products(text)


@pytest.mark.parametrize("name", ["log.json.gz", "scan.stl.gz", "yard.csv"])
def test_small_file_that_unpacks_to_gigabytes(tmp_path, name):
    """Reading stops at the limit, whatever the file is called."""
    (tmp_path / name).write_bytes(gzip.compress(b" " * 2**24) * 500)
    with pytest.raises(InputError, match="more than the limit of 256 MB"):
        import_logs(tmp_path / name)


def test_tiff_page_is_measured_before_it_is_unpacked(tmp_path):
    """A compressed page cannot fill the memory either."""
    pages = {"border": np.zeros((6000, 6000), np.int8)}
    (tmp_path / "a.tif").write_bytes(tiff_bytes(pages, compression="zlib"))
    with pytest.raises(InputError, match="36,000,000 numbers"):
        import_logs(tmp_path / "a.tif")
