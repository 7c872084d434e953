"""Many prices changed at once, and products that are switched off."""

import json
from dataclasses import replace

import pytest

from flo_core import (
    InputError,
    Money,
    YardLogs,
    build_library,
    change_prices,
    generate_log,
    make_plan,
    merge_products,
    optimize,
    read_products,
    read_setup,
    solve_icpp,
    switch_products,
    write_products,
    write_setup,
)
from flo_core.cli.main import main
from flo_core.model.setup.price_list import GridRow, price_grid
from flo_core.studies.comparison import settings
from flo_core.studies.comparison.names import setting_name
from tests.builders import product, setup_of, with_search

NORDIC = with_search(read_setup("nordic"), rotation_step=360, pitch=2)


def test_only_the_chosen_prices_change_and_in_whole_cents():
    sizes = [(50, 150, "main"), (50, 100, "main"), (50, 150, "side"), (25, 150, "side")]
    setup = setup_of(*(product(*size, price=199.99) for size in sizes))

    def prices(percent, where):
        return [p.price for p in change_prices(setup, percent, where).products]

    assert prices(10, "50 × 150, a") == [219.99, 199.99, 219.99, 199.99]
    assert prices(-3.5, "*x150,side") == [199.99, 199.99, 192.99, 192.99]
    assert prices(50, "") == [299.99] * 4
    with pytest.raises(InputError, match="no product is '25x150, main'"):
        prices(1, "25x150, main")
    with pytest.raises(InputError, match="at least -100"):
        prices(-101, "")


def test_in_inches_sizes_are_typed_and_cents_are_counted_per_mbf():
    setup = change_prices(read_setup("american"), 1.111, "2x4, No. 1, main")
    (changed,) = set(setup.products) - set(read_setup("american").products)
    assert setup.display.board_price.number(changed.price) == pytest.approx(455.00)


def test_a_product_that_is_off_is_as_if_it_were_not_there():
    log = generate_log(2, 230, 4200)
    best = max(optimize(log, NORDIC).boards, key=lambda board: board.value)
    gone = [p for p in NORDIC.products if p.section == best.section]
    off = switch_products(
        NORDIC, f"{gone[0].thickness}x{gone[0].width}, main", off=True
    )
    without = replace(NORDIC, products=[p for p in NORDIC.products if p not in gone])
    assert (off.products, len(off.switched_off)) == (without.products, len(gone))
    boards = optimize(log, off).boards
    assert boards == optimize(log, without).boards
    assert best.section not in {board.section for board in boards}
    assert best.section not in {b.section for b in solve_icpp(off, 230).boards}


def test_a_plan_names_the_size_of_its_library_that_is_off():
    setup = setup_of(product(60, 80), product(40, 60, price=50))
    library, yard = build_library(setup, [105]), [YardLogs(105, 4000, 10)]
    off = switch_products(setup, "60x80", off=True)
    with pytest.raises(
        InputError, match="60 × 80 main, of which every grade is switched off"
    ):
        make_plan(off, yard, [], library=library)
    assert {(row.thickness, row.width) for row in make_plan(off, yard, []).surplus} == {
        (40, 60)
    }


def test_it_stays_in_the_file_and_through_other_changes(tmp_path):
    off = switch_products(NORDIC, "50x*", off=True)
    write_setup(replace(off, name="ours"), tmp_path / "ours.toml")
    assert replace(read_setup(tmp_path / "ours.toml"), name=off.name) == off
    assert replace(off, products=off.all_products) == off
    assert set(switch_products(off, "", off=False).products) == set(NORDIC.products)
    with pytest.raises(InputError, match="one product that is not switched off"):
        switch_products(NORDIC, "", off=True)


def test_it_stays_off_through_tables(tmp_path):
    off = switch_products(NORDIC, "50x150", off=True)
    for name in ("list.csv", "list.xlsx"):
        write_products(off.all_products, tmp_path / name)
        listed = read_products(tmp_path / name).products
        assert merge_products(NORDIC, listed, "replace")[0] == off
    assert merge_products(off, NORDIC.products, "add")[0] == off
    dearer = change_prices(NORDIC, 10).products
    assert merge_products(off, dearer, "prices")[0] == change_prices(off, 10)
    counted = tmp_path / "pieces.csv"
    counted.write_text("Size,Length,Grade,Price,Off\n50x150,4200,A,200,1\n")
    assert not any(own.off for own in read_products(counted).products)


def test_a_size_has_several_rows_only_if_prices_depend_on_length():
    products = [
        product(25, 100, "side"),
        product(50, 150, lengths=(3000,)),
        product(50, 150, lengths=(4000,)),
        product(50, 100, grade="A", lengths=(3000,)),
        product(50, 100, grade="B", lengths=(4000,)),
    ]
    assert list(price_grid(products).items()) == [
        (GridRow("main", 50, 100), {"A": [3], "B": [4]}),
        (GridRow("main", 50, 150, (3000,)), {"A": [1]}),
        (GridRow("main", 50, 150, (4000,)), {"A": [2]}),
        (GridRow("side", 25, 100), {"A": [0]}),
    ]


def test_the_command_changes_a_setup_in_place(tmp_path, capsys):
    path = str(tmp_path / "ours.toml")
    write_setup(
        setup_of(product(50, 150, price=200), product(40, 100, price=180)), path
    )
    assert main(["prices", path, "--change", "-5", "--output", path]) == 0
    assert main(["prices", path, "--off", "--where", "50x150", "--output", path]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["40", "×", "100", "main", "171.00"] in rows
    assert ["50", "×", "150", "main", "off", "(190.00)"] in rows
    assert main(["prices", path, "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)
    assert [(p["price"], p.get("off")) for p in listed] == [(171, None), (190, True)]
    assert main(["prices", path, "--where", "50x150"]) == 2


def test_every_setting_has_a_name_of_its_own_that_is_no_key():
    mill = read_setup("mill")
    names = {key: own.name for key, own in settings.numeric_settings(mill).items()}
    assert len(set(names.values())) == len(names)
    assert [name for name in names.values() if "_" in name or "." in name] == []
    assert names["line.main_cuts.most"] == "Main cuts, most"
    assert names["products.1.price"].endswith("G4-0, main: price")
    key = "grades.No. 1.knot_counts.2.most"
    assert setting_name(key) == "Grade No. 1: knot count 2, most knots"
    other = switch_products(replace(NORDIC, money=Money()), "50x150", off=True)
    for key, *_ in settings.setup_differences(mill, other, read_setup("thesis")):
        assert not set(setting_name(key)) & set("_."), key
