"""A row that counts several logs weighs as much as that many rows."""

import pytest

from flo_core.studies.libraries.from_logs import library_from_logs
from tests.builders import product, setup_of

SETUP = setup_of(
    product(40, 80, price=120, lengths=(1400,)),
    product(40, 110, price=130, lengths=(1400,)),
    product(16, 50, "side", price=70, lengths=(1400,)),
    search={"pitch": 2},
)
DIAMETERS = (110, 125, 140, 160, 175, 200)


def sorted_yard(path, rows):
    path.write_text("\n".join(["SED;Length;Logs", *(f"{d};1400;{n}" for d, n in rows)]))
    options = {"processes": 1, "least_logs": 2, "warn": [].append, "alternatives": 0}
    return library_from_logs(SETUP, path, classes=2, **options)


def test_counts_weigh_a_sorting(tmp_path):
    """Within the noise of the logs that judge it. A row with no logs is not there."""
    counts = list(zip(DIAMETERS, (1, 1, 1, 1, 6, 5), strict=True))
    counted = sorted_yard(tmp_path / "a.csv", [*counts, (260, 0)])
    rows = [(diameter, 1) for diameter, count in counts for _ in range(count)]
    listed = sorted_yard(tmp_path / "b.csv", rows)
    even = sorted_yard(tmp_path / "c.csv", [(d, 1) for d in DIAMETERS])
    for limits in ([110, 140], [110, 175]):
        value = counted.sorting.value(limits)
        assert value == pytest.approx(listed.sorting.value(limits), rel=0.02)
        assert value != pytest.approx(even.sorting.value(limits), rel=0.05)
    assert sum(entry.logs.in_yard for entry in counted.entries) == 15
