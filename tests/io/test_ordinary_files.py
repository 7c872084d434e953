"""Each file of inputs/ stands for a kind of table or scan, and has a right value."""

from pathlib import Path

import pytest

from flo_core.io.importers.logs import log_sources
from flo_core.io.tables.product_table import read_products
from flo_core.io.tables.yard_and_orders import read_orders, read_yard
from flo_core.support.errors import InputError
from tests.importing import import_logs

INPUTS = Path(__file__).with_name("inputs")


def file(prefix):
    (path,) = INPUTS.glob(f"{prefix}-*")
    return path


def logs(path):
    sources, warnings = log_sources(path)
    return [source.row for source in sources], warnings


@pytest.mark.parametrize(
    ("prefix", "read", "wanted", "warning"),
    [
        ("a1", read_yard, {"logs": [1, 1, 1], "diameter": [238, 194, 251]}, None),
        ("a3", read_yard, {"logs": [900, 600]}, None),
        (
            "a3",
            logs,
            {"id": ["a3-piles-2", "a3-piles-3"]},
            "counts in column 'Logs' weigh it",
        ),
        (
            "b1",
            logs,
            {"large_end_diameter": [300], "bow": [50], "ovality": [1.08]},
            None,
        ),
        ("c4", read_products, {"lengths": [(2590.8,)]}, "price:per MBF"),
        ("c6", read_products, {"lengths": [(2590.8,)]}, "price:per MBF"),
        ("d1", read_products, {"price": [579.20, 522.73]}, None),
        ("d2", read_products, {"price": [6.5, 13, 26]}, "follow the board's volume"),
        ("d3", read_products, {"price": [190.70]}, "per MBF, as row 1 says"),
        ("d4", logs, {"ovality": [1 / 0.96, 1.04]}, "height of the bow"),
        ("d5", logs, {"large_end_diameter": [246]}, "fit cm/m"),
        (
            "d6",
            read_products,
            {"width": [10, 13]},
            "In centimetres",
        ),
        ("e1", logs, {"id": ["1", "2"]}, "Row 4, 'Average"),
        ("f2", read_yard, {"diameter": [282]}, "swapped"),
        ("f3", logs, {"length": [16]}, "In inches and feet"),
        ("g1", read_products, {"thickness": [19.1], "width": [184.2]}, "rounded"),
        (
            "g2",
            read_products,
            {"sawn_thickness": [52.3], "sawn_width": [156.8]},
            "rounded",
        ),
        ("g3", read_products, {"thickness": [25.4, 50.8]}, "price:per MBF"),
        (
            "g5",
            logs,
            {"length": [4876.8, 3810], "small_end_diameter": [355.6, 381]},
            "No large end",
        ),
        (
            "g6",
            read_products,
            {"width": [101.6], "sawn_width": [88.9]},
            "price:per MBF",
        ),
        ("g7", read_products, {"price": [190.70]}, None),
        ("h1", read_products, {"role": ["main", "side"]}, "No column gives a role"),
        ("h2", read_products, {"thickness": [50], "width": [150]}, None),
        ("h4", read_products, {"price": [230]}, None),
        ("h5", logs, {"small_end_diameter": [240], "length": [4300]}, "No large end"),
        ("h6", read_yard, {"diameter": [200, 220], "logs": [120, 80]}, "lower limit"),
        ("h8", read_orders, {"volume": [4], "name": ["1001"]}, "not used: Customer"),
        ("h9", read_products, {"width": [100]}, "Row 4, 'Collected at the mill.'"),
        ("h10", logs, {"small_end_diameter": [280], "length": [5000]}, "No large end"),
        (
            "j1",
            logs,
            {"small_end_diameter": [238, 194], "length": [5200, 4300]},
            "No large end",
        ),
        ("j2", logs, {"length": [5200, 4300]}, "not used: X, Y, Z"),
        ("k1", read_products, {"sawn_thickness": [52, 52]}, None),
        ("k3", read_products, {"price": [230, 999]}, "Row 3: It is hidden"),
        ("k5", logs, {"id": ["a"]}, "No large end"),
    ],
)
def test_right_values(prefix, read, wanted, warning):
    """With the warning that is due, and with none where none is."""
    records, warnings = read(file(prefix))
    for key, values in wanted.items():
        found = [getattr(record, key) for record in records]
        is_figure = key in ("price", "ovality")
        assert found == (pytest.approx(values, rel=3e-5) if is_figure else values)
    assert warning in " ".join(warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("prefix", "read", "message"),
    [
        (
            "c1",
            read_orders,
            "row 2, column 'Volume (m³)': '2,500' may mean 2.5 or 2500",
        ),
        (
            "c2",
            read_products,
            "row 3, column 'Lengths (dm)': '42,48' may be one length or two",
        ),
        (
            "c3",
            read_products,
            "row 3, column 'Lengths (m)': '4,5' may be one length or two",
        ),
        (
            "j3",
            import_logs,
            "is a LAS or LAZ point cloud, which is not read; logs are read from",
        ),
        ("k2", read_products, "cell D2 has a formula with no saved value"),
        ("k4", read_products, "cell G2 holds the error #N/A"),
    ],
)
def test_refusals(prefix, read, message):
    """What cannot be known is refused with its place and cause."""
    with pytest.raises(InputError) as caught:
        read(file(prefix))
    assert message in str(caught.value)


@pytest.mark.parametrize("prefix", ["e3", "i1", "i3", "i4", "i5", "j4"])
def test_scans(prefix):
    """Row numbers, counts, comments and lists beside the points change nothing."""
    (log,), _ = import_logs(file(prefix))
    ends = (log.shape.small_end_diameter, log.shape.large_end_diameter)
    assert (*ends, log.length) == pytest.approx((240, 280, 4000), rel=0.015)
