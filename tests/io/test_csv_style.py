"""CSV as each region's Excel expects it."""

import pytest

from flo_core.io.tables import csv_style as styles
from flo_core.io.tables.spreadsheet import Sheet, write_sheets


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("comma", '2.5,1200,"a,b",v1.2;3'),
        ("semicolon", '2,5;1200;a,b;"v1.2;3"'),
        ("semicolon-point", '2.5;1200;a,b;"v1.2;3"'),
    ],
)
def test_stated_styles(tmp_path, name, line):
    """Numbers take the decimal mark, and text is left as it is."""
    sheet = Sheet("A", "wxyz", [[2.5, 1200.0, "a,b", "v1.2;3"]])
    write_sheets([sheet], tmp_path / "t.csv", styles.csv_style(name))
    assert (tmp_path / "t.csv").read_text("utf-8-sig").splitlines()[1] == line


@pytest.mark.parametrize(
    ("region", "style"),
    [((";", ","), ";,"), ((",", ","), ";,"), ((";;", "."), ",."), (None, ",.")],
)
def test_system_style(monkeypatch, region, style):
    """The region's settings are used, unless they could not be read back."""
    monkeypatch.setattr(styles, "_windows_region", lambda: region)
    assert styles.csv_style("system") == tuple(style)
