"""A library's sheets and its page of gains, against figures worked out by hand.

The one board, of 60 × 80 mm at 100 per m³, is worth 0.48 a metre.
"""

import math
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from flo_core import InputError, Money, build_library, simulate_library
from flo_core.model.library.gains import Change, ClassGain, Gains, MixShift
from flo_core.reports.cards.files import cards_of_class, read_cards
from flo_core.reports.gains.page import gain_figure
from flo_core.reports.gains.sheets import gain_sheets
from flo_core.reports.gains.words import GainWords
from flo_core.reports.ideal_export import export
from flo_core.reports.ideal_sheets import library_sheets
from tests.builders import cylinder, product, setup_of
from tests.reports.reading import named_rows, texts_of

SETUP = setup_of(product(60, 80, lengths=(3000,)))


@pytest.fixture(scope="module")
def library():
    return build_library(SETUP, [105, 115])


def test_ideal_and_real_output_stand_side_by_side(library):
    """A log of 4 m gives a board of 3 m, so three quarters of the ideal."""
    judged = simulate_library(library, [cylinder(110)]).library
    sheets = named_rows(library_sheets(judged))
    pattern, output = sheets["Patterns"][0], sheets["Output"][0]
    assert pattern["Main boards"] == "1 of 60 × 80"
    expected = {
        "Smallest diameter (mm)": 100,
        "Value per m": 0.48,
        "Recovery (%)": 100 * 4800 / (math.pi * 52.5**2),
        "Real value per m": 0.36,
        "Real recovery (%)": 100 * 3600 / (math.pi * 55**2),
    }
    assert {key: pattern[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    volumes = output["Ideal m³ per m"], output["Real m³ per m"]
    assert volumes == pytest.approx((0.0048, 0.0036))


def test_a_saved_library_gives_tables_and_the_cards_of_a_class(library, tmp_path):
    for name in ("library.json", "library.xlsx"):
        export(library, tmp_path / name)
    rows = list(load_workbook(tmp_path / "library.xlsx")["Patterns"].values)
    assert [row[0] for row in rows] == ["Diameter (mm)", 105, 115]
    cards = read_cards(tmp_path / "library.json")
    assert cards_of_class(cards, 115) == cards[1:]
    with pytest.raises(InputError, match="it has 105, 115"):
        cards_of_class(cards, 110)


@pytest.fixture
def gainful(library):
    """A quarter of the volume gains 8 per m³, and the rest 2: 3.5 in all."""
    pattern = library.entries[0].pattern
    gains = Gains(
        (
            ClassGain(105, 115, 300, 0.25, Change(40, 48, 1), pattern, pattern),
            ClassGain(115, 125, 700, 0.75, Change(44, 46, 1), pattern, pattern),
        ),
        patterns=Change(43, 46.5, 0.5),
        recovery=Change(0.5, 0.52),
        choosing=40,
        judged=60,
        covered=0.8,
        mix=(
            MixShift(Change(0.2, 0.25, 0.01), thickness=60, width=80),
            MixShift(Change(0.3, 0.27, 0.01), thickness=25, width=100),
            MixShift(Change(0.5, 0.52, 0.01), "A"),
        ),
        limits=Change(46.5, 47, 0.5),
        together=Change(43, 47, 0.6),
        resorted=library.entries,
    )
    setup = replace(SETUP, money=Money("EUR", yearly_volume=50_000))
    return replace(library, setup=setup, gains=gains)


def test_a_year_counts_only_the_logs_that_the_classes_cover(gainful):
    sheets = named_rows(gain_sheets(gainful))
    years = {
        n: [r["Gain (EUR a year)"] for r in sheets[n]]
        for n in ("Gain", "Gain by class")
    }
    assert years == {
        "Gain": [140_000, 20_000, 160_000],
        "Gain by class": [80_000, 60_000],
    }
    assert [r["Shift"] for r in sheets["Shift of the mix"]] == pytest.approx(
        [2000, -1200, 800]
    )
    shown = " ".join(" ".join(texts_of(gain_figure(gainful))).split())
    for words in (
        "+140,000 EUR a year",
        "95% interval +100,000 to +180,000",
        "from 43.00 to 46.50 EUR/m³",
        "What new limits add could be chance.",
        "more of 60 × 80 and less of 25 × 100",
    ):
        assert words in shown


def test_without_a_yearly_volume_the_gain_is_per_volume_of_log(gainful):
    setup = replace(SETUP, money=Money("USD"), units="inches")
    words = GainWords(replace(gainful, setup=setup))
    # A cubic foot is 0.0283168 m³.
    assert words.headlines()[0][1:3] == (
        "+0.099 USD/ft³",
        "95% interval +0.071 to +0.127",
    )
    assert words.boards(0.5) == pytest.approx(6000)  # 12 board feet a cubic foot
