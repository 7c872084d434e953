"""Inches, feet and board feet, as they are shown and typed."""

import pytest

from flo_core.model.product import Product
from flo_core.reports.balance import doyle_scale, international_scale, overrun
from flo_core.support.errors import InputError
from flo_core.support.units import METRIC, Units

INCHES = Units("inches", "USD")


@pytest.mark.parametrize("text", ["7¼", '7 1/4"', "7-1/4 in", "7.25", "184.1 mm"])
def test_a_size_that_is_rounded_to_a_tenth_still_reads_as_it_was_typed(text):
    stored = INCHES.size.parse(text)
    assert stored in (184.1, 184.2)
    assert INCHES.size.figure(stored) == "7¼"


def test_every_stored_size_survives_being_shown_and_typed_again():
    """Two tenths share a fraction that lies just between them, as 7¼ does."""
    for tenth in range(-50, 3000):
        shown = INCHES.size.figure(tenth / 10)
        assert INCHES.size.figure(INCHES.size.parse(shown)) == shown
        assert INCHES.size.parse(shown) == pytest.approx(tenth / 10, abs=0.11)


def test_a_16_foot_2_by_4_at_400_dollars_is_worth_4_267():
    size, length = INCHES.size.parse, INCHES.length.parse("16")
    price = INCHES.board_price.parse("400")
    stud = Product("main", size("2"), size("4"), [length], "No. 2", price, "", 42.2, 95)
    assert INCHES.money(stud.value(length)) == "4.267 USD"
    assert stud.text(INCHES) == "2 × 4 No. 2"
    assert INCHES.length.parse("16' 6\"") == METRIC.length.parse("5.0292 m") == 5029.2


@pytest.mark.parametrize("text", ["", "7 1/0", "seven", "7 yd", "1/2/3"])
def test_what_is_no_size_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        INCHES.size.parse(text)


def test_an_unknown_system_is_refused():
    with pytest.raises(InputError, match="units: must be one of mm, inches"):
        Units("cubits")


def test_log_scales_equal_the_published_tables_for_16_feet():
    diameters = [25.4 * inches for inches in (8, 12, 16, 20)]
    assert [doyle_scale(d, 4900) for d in diameters] == [16, 64, 144, 256]
    assert [international_scale(d, 4900) for d in diameters] == [40, 95, 180, 290]
    assert overrun(INCHES.board_volume.stored(80), 64) == pytest.approx(0.25)


@pytest.mark.parametrize(
    "text", ["1,250", "$1,250.00", "1 250", "1250 USD/MBF", "1.25/bf"]
)
def test_a_typed_price_has_thousands(text):
    assert INCHES.board_price.figure(INCHES.board_price.parse(text)) == "1250"


def test_a_metric_figure_that_may_mean_two_things_is_refused():
    with pytest.raises(InputError, match=r"may mean 1\.25 or 1250"):
        METRIC.board_price.parse("1,250")
