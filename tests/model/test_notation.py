"""Written patterns against boards placed by hand, and there and back again."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.notation import (
    CutList,
    PatternText,
    parse_pattern,
    pattern_label,
    saw_settings,
    write_pattern,
)
from flo_core.model.notation.cut_list import SIDES, ListedCut
from flo_core.support.bundled import bundled_path
from flo_core.support.errors import InputError
from flo_core.support.units import METRIC
from tests.builders import product, setup_of, with_line

SAWN = {19: 21, 25: 27, 38: 41, 50: 54, 76: 81, 114: 120, 152: 160}


def sawn(thickness, width, role):
    sizes = {"sawn_thickness": SAWN[thickness], "sawn_width": SAWN[width]}
    return product(thickness, width, role, **sizes)


SETUP = setup_of(
    *(sawn(t, w, "main") for t in (19, 38, 50) for w in (114, 152)),
    *(sawn(t, w, "side") for t in (19, 25) for w in (76, 114)),
    kerf=3,
    horizontal_cuts=(0, 3),
)


def bundled(name):
    return read_setup(bundled_path("resources") / "setups" / f"{name}.toml")


def laid(setup, *cells, **named):
    return parse_pattern(PatternText(*cells, **named), setup).boards(setup.line)


def places(boards):
    return [(b.cut, b.cut_index, b.x, b.z, b.dx, b.dz) for b in boards]


def test_each_pass_is_centred_on_the_axis():
    """The second saw holds 5 of 21, 3 of 41 and 7 kerfs of 3: 249 mm."""
    assert places(laid(SETUP, "25/114/25", "2*19 3*38 3*19")) == [
        ("left", 0, -90, -40.5, 27, 81),
        ("main", 0, -60, -76.5, 120, 41),
        ("main", 0, -60, -32.5, 120, 41),
        ("main", 0, -60, 11.5, 120, 41),
        ("right", 0, 63, -40.5, 27, 81),
        ("bottom", 0, -40.5, -100.5, 81, 21),
        ("bottom", 1, -40.5, -124.5, 81, 21),
        ("top", 0, -40.5, 55.5, 81, 21),
        ("top", 1, -40.5, 79.5, 81, 21),
        ("top", 2, -40.5, 103.5, 81, 21),
    ]


@pytest.mark.parametrize(
    "text",
    [
        PatternText("25 19", "25", "2 ex 50x152"),
        PatternText("25+19", "25", "2ex50×152"),
        PatternText("25, 19", "25 mm", "50 X 152, 2 ex log"),
        PatternText("19 25 152 25 19", "25/50/50/25"),
        PatternText("19-25-152-25-19", "25 <2*50> 25"),
        PatternText("19/25/152/25/19", "25 [50x152 50] 25"),
    ],
)
def test_spellings_of_one_pattern(text):
    assert laid(SETUP, *text) == laid(SETUP, "19/25/152/25/19", "25 2*50 25")


def test_boards_that_cannot_be_side_cuts_are_main_boards():
    def mains(setup, second):
        return [b.dz for b in laid(setup, "114", second) if b.cut == "main"]

    assert mains(SETUP, "19 50 19 50 19") == [54, 21, 54]
    assert mains(SETUP, "19 38 19 50 25") == [41, 21, 54]
    one_cut = with_line(SETUP, horizontal_cuts=(0, 1))
    assert mains(one_cut, "2*19 38 3*19") == [21, 41, 21, 21]
    assert mains(one_cut, "2*25 38") == [41]  # No main product: it breaks the limit.


def test_a_slash_is_a_fraction_only_where_the_setup_has_that_size():
    setup = setup_of(
        product(50.8, 101.6), product(25.4, 76.2, "side"), product(31.8, 76.2, "side")
    )
    setup = replace(setup, units="inches")

    def first_saw(text):
        return saw_settings(laid(setup, text, "2*2"))[0].sizes

    assert first_saw("1/4/1") == (25.4, 101.6, 25.4)
    assert first_saw("4/4") == (207.2,)
    assert first_saw("4/4 4 4/4") == (25.4, 101.6, 25.4)
    for text in ("5/4/4/5/4", '1 1/4" 4" 1-1/4"', "1¼/4/1 ¼", "1.25/101.6mm/1,25"):
        assert first_saw(text) == (31.8, 101.6, 31.8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (("25/120/25", "2*50"), "first saw: the cant is 120 mm wide, .* 114, 152 mm"),
        (("22/114/22", "2*50"), "first saw: .* no side product 22 mm thick; it has 19"),
        (("25x100/114", "50"), "first saw: .* 25 × 100; at that thickness it has 76"),
        (("2x25/114", "50"), r"For 2 boards, write 2\*25"),
        (("114", "2*63"), "second saw: the setup has no main product 63 mm thick"),
        (("114", "50x152"), "second saw: 50 × 152 is wider than its cant"),
        (("114", "50 25x(76+76)"), "needs a sawn width of 165 mm"),
        (("114", "50 and 38"), "second saw: cannot read .and 38"),
        (("114", ""), "second saw: needs the boards"),
        (("", "50"), "first saw: needs the cant's width"),
        (("114/25/114", "50"), "a side board between two cants"),
        (("114", "[50 | 38]"), "2 cants, but the first saw cuts 1"),
        (("114", "999999999*50"), "the limit is 100"),
        (("", "", "2 ex 50"), "centre: needs a count, a thickness and a width"),
        (("", "", "2 ex 50x150"), "centre: the setup has no main product of 50 × 150"),
        (("114", "50", "", "top 1 +2"), "offsets: the pattern has no 'top 1'"),
    ],
)
def test_messages_name_the_cell_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        laid(SETUP, *text)


def test_any_text_is_read_or_refused():
    rng = np.random.default_rng(0)
    words = [*"/ *x()[]|+,.-¼0", " ex ", "19", "25", "50", "114", "4", '"', "mm"]
    for setup in (SETUP, bundled("american")):
        for _ in range(1500):
            cells = ["".join(rng.choice(words, rng.integers(5))) for _ in range(4)]
            cells[0] = "114" if rng.random() < 0.5 else cells[0]
            cells[2] *= int(rng.integers(2))
            with suppress(InputError):
                assert laid(setup, *cells)


def random_boards(setup, rng, is_mirrored):
    def pick(sections):
        return sections[rng.integers(len(sections))]

    def cant():
        full = pick(mains)
        alike = [s for s in mains if s.width <= full.width]
        half = [pick(alike) for _ in range(rng.integers(3))]
        if is_mirrored:
            return (*half[::-1], *[full] * rng.integers(1, 3), *half)
        return (full, *half)

    def side(room):
        fitting = [s for s in setup.sections if s.role == "side" and s.width <= room]
        count = rng.integers(3) if fitting else 0
        return tuple(ListedCut((pick(fitting),)) for _ in range(count))

    mains = [s for s in setup.sections if s.role == "main"]
    cants = tuple(cant() for _ in range(1 if is_mirrored else rng.integers(1, 3)))
    room = max(section.width for section in cants[0])
    sides = dict(zip(SIDES, map(side, (999, 999, room, room)), strict=True))
    if is_mirrored:
        sides |= {"left": sides["right"], "bottom": sides["top"]}
    offsets = {name: rng.integers(-60, 60) / 20 for name in ("first saw", "second saw")}
    offsets["right 1"] = 1.5
    return CutList(cants, sides, offsets).boards(setup.line)


@pytest.mark.parametrize("form", ["saws", "centre"])
@pytest.mark.parametrize("name", ["mill", "american", "thesis"])
def test_patterns_round_trip(name, form):
    setup, rng = bundled(name), np.random.default_rng(1)
    setup = with_line(setup, narrow_main_boards=True, horizontal_cuts=(0, 2))
    for _ in range(40):
        boards = random_boards(setup, rng, is_mirrored=form == "centre")
        assert layout_faults(boards, setup.line) == []
        text = write_pattern(boards, setup, form)
        assert laid(setup, *text) == boards
        # In the centre form, a top board as thick as a main one would read as one.
        mains = {b.dz for b in boards if b.cut == "main"}
        is_plain = all(b.dz < min(mains) for b in boards if b.cut == "top")
        if is_plain or form == "saws":
            assert bool(text.centre) == (form == "centre")


def test_labels_and_settings():
    mill = bundled("mill")
    boards = laid(mill, "25 19", "25", "2 ex 50x150")
    assert pattern_label(boards, mill) == "19/25/150/25/19 · 25 2*50 25"
    centre = write_pattern(boards, mill, "centre", exact=False)
    assert centre == ("25 19", "25", "2 ex 50x150", "")
    first, second = saw_settings(laid(SETUP, "19/25/114/25", "25 2*50"))
    assert (first.text(METRIC), first.kerfs) == ("21 | 27 | 120 | 27", (3, 3, 3))
    assert (second.sizes, second.middle) == ((27, 54, 54), 0)
    two = laid(SETUP, "114/152", "25 [2*50 | 3*38]")
    assert [(s.name, s.sizes) for s in saw_settings(two)] == [
        ("First saw", (283,)),
        ("Second saw", (27, 129)),
        ("Split the block", (120, 160)),
        ("Resaw cant 1", (54, 54)),
        ("Resaw cant 2", (41, 41, 41)),
    ]
