"""A plan's tables and summary, against a plan that is worked out by hand.

Each of 100 logs of 0.04 m³ gives one board of 60 × 80 × 4000 mm: 0.0192 m³, worth 1.92.
Kerfs of 4 mm take 576 mm² along it, or 0.002304 m³, which leaves 0.018496 m³ of chips.
"""

from dataclasses import replace

import pytest

from flo_core import Money, Order, make_plan
from flo_core.model.plan import LogClass
from flo_core.reports import plan_text
from flo_core.reports.cards.files import card_pages, read_cards
from flo_core.reports.ideal_export import export
from flo_core.reports.plan_sheets import plan_sheets
from flo_core.reports.plan_summary import summary_pages
from tests.builders import product, setup_of
from tests.reports.reading import named_rows, texts_of

MONEY = Money("EUR", chips=10, sawdust=5, board_cost=0.1)
SETUP = replace(setup_of(product(60, 80)), money=MONEY)
YARD = [LogClass(100, ((4000, 100),), 0.04, 1)]


@pytest.fixture(scope="module")
def plan():
    return make_plan(SETUP, YARD, [Order(60, 80, 1, price=150)], surplus_share=1)


def tables_of(plan, **options):
    return {own.name: own.rows for own in plan_text.plan_tables(plan, **options)}


def test_the_tables_for_people(plan):
    tables = tables_of(plan)
    assert tables["Money"] == [
        ["Boards, as sawn", "1.9", "242.00"],
        ["Sawdust", "0.2", "1.15"],
        ["Chips", "1.8", "18.50"],
        ["Logs", "4.0", "-100.00"],
        ["Handling of boards", "", "-10.00"],
        ["Net value", "", "151.65"],
    ]
    assert tables["Orders"][0][1:3] == ["1.00", "1.00"]
    assert tables["Surplus"] == [["60 × 80 A", "0.92", "92.00"]]
    # One more log: 1.92 + 0.01152 + 0.18496 - 1 - 0.1.
    assert tables["Log classes"] == [["from 100", "100", "100", "1.00", "1.02"]]
    number, _, logs, _, volume, _ = tables["Patterns to saw"][0]
    assert (number, logs, volume) == ("1", "100", "1.9")


def test_the_summary_page_holds_the_leading_figures_and_every_cell(plan):
    net, orders, logs, boards = plan_text.plan_headlines(plan)
    assert (net.figure, orders.figure) == ("152 EUR", "1 of 1")
    assert logs[1:3] == ("100", "of 100; 4.0 m³")
    assert boards[1:3] == ("1.9 m³", "48.0% recovery")
    (page,) = summary_pages(plan)
    cells = {c for rows in tables_of(plan).values() for row in rows for c in row if c}
    assert cells | {"152 EUR", "48.0% recovery"} <= set(texts_of(page))


def test_a_long_summary_goes_on_under_its_headings(plan):
    pages = summary_pages(replace(plan, deliveries=plan.deliveries * 90))
    assert all("Ordered (m³)" in texts_of(page) for page in pages[:2])
    name = plan.deliveries[0].order.text(SETUP.display)
    assert sum(texts_of(page).count(name) for page in pages) == 90


def test_the_sheets_in_inches(plan):
    """A m³ is 423.776 board feet, or 35.3147 ft³."""
    sheets = named_rows(
        plan_sheets(replace(plan, setup=replace(SETUP, units="inches")))
    )
    (order,), (surplus,), (board,) = (
        sheets[n] for n in ("Orders", "Surplus", "Boards")
    )
    assert order["Delivered (bd ft)"] == pytest.approx(423.776, rel=1e-5)
    assert order["Revenue (EUR)"] == pytest.approx(150)
    assert surplus["Volume (bd ft)"] == pytest.approx(0.92 * 423.776, rel=1e-5)
    assert board["Width (in)"] == pytest.approx(80 / 25.4)
    assert board["Value per ft (EUR)"] == pytest.approx(0.48 * 0.3048)
    assert sheets["Money"][3]["Volume (ft³)"] == pytest.approx(4 * 35.3147, rel=1e-5)
    *parts, total = (row["Amount (EUR)"] for row in sheets["Money"])
    assert sum(parts) == pytest.approx(total) == 151.65


def test_a_shortfall_leads_and_has_its_reason():
    short = make_plan(SETUP, YARD, [Order(60, 80, 3)])
    assert plan_text.plan_headlines(short)[1][1:] == ("0 of 1", "1.08 m³ short", "bad")
    assert tables_of(short)["Orders"][0][1:] == ["3.00", "1.92", "1.08"]
    assert short.deliveries[0].reason in plan_text.order_remarks(short)[0]


def test_only_raised_prices_are_listed_and_small_surpluses_are_summed(plan):
    raised = replace(plan, prices=(product(60, 80, price=130),), surplus_share=0.5)
    assert tables_of(raised)["Prices"] == [["60 × 80 A", "all", "100.00", "130.00"]]
    assert "All other products are at 50%" in plan_text.prices_remark(raised)
    halved = replace(raised, prices=(product(60, 80, price=50),))
    assert plan_text.price_changes(halved) == []
    many = replace(plan, surplus=plan.surplus * 5)
    assert tables_of(many, most_surplus=2)["Surplus"][2] == [
        "3 others",
        "2.76",
        "276.00",
    ]


def test_a_saved_plan_gives_its_cards(plan, tmp_path):
    export(plan, tmp_path / "plan.json")
    (card,) = read_cards(tmp_path / "plan.json")
    assert card.result.boards == plan.sawings[0].pattern.boards
    assert len(list(card_pages(plan))) == 2
