"""Today against best, in yards of cylinders whose gains can be worked out by hand."""

import json
from dataclasses import replace

import pytest

from flo_core import read_library, today_against_best, write_log, write_setup
from flo_core.cli.main import main
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.formats.library_file import library_from_table, library_to_table
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.line import SawingErrors
from flo_core.model.notation import PatternText
from flo_core.model.pattern import Board
from flo_core.reports.gains.page import gain_figure
from flo_core.reports.gains.words import GainWords
from flo_core.studies.libraries.own_patterns import library_from_patterns
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.notes import of_kind
from flo_core.synthetic import generate_log
from tests.builders import with_line
from tests.studies.test_class_patterns import SETUP, build, stem
from tests.studies.test_judge import EDGED, MONEY

YARD = {90: 2, 110: 4, 112: 2, 160: 6, 175: 4}
LOGS = [stem(d, f"{d}-{n}") for d, count in YARD.items() for n in range(count)]


def today_of(setup, limits=(100, 170)):
    """One board of 40 × 80 from any log."""
    board = Board("main", 0, -40, -20, 80, 40).as_ideal(setup.products[0])
    pattern = FixedPattern((board,), made_by="hand", for_logs=True)
    return Library(setup, tuple(LibraryEntry(limit, pattern) for limit in limits))


def compare(today, logs=LOGS, **options):
    options = {"processes": 1, "least_logs": 2, "warn": [].append, **options}
    return today_against_best(today, logs, **options)


@pytest.fixture(scope="module")
def best():
    setup = replace(EDGED, money=replace(MONEY, currency="EUR", yearly_volume=1e5))
    return compare(today_of(setup, (100, 112)))


@pytest.mark.quick
def test_the_gain_is_the_difference_of_what_both_earn():
    """Today's is by hand, and the best is what a library of those classes earns."""
    library = compare(today_of(SETUP))
    gains = library.gains
    volume = sum(log.shape.volume for log in LOGS[2:])
    assert gains.patterns.before == pytest.approx(16 * 120 * 40 * 80e-6 / volume, 0.002)
    assert [own.in_yard for own in gains.classes] == [12, 4]
    thick = build(SETUP, LOGS[-4:]).entries[0].pattern.simulated
    assert gains.classes[1].earned.after == pytest.approx(
        thick.value / thick.log_volume
    )
    assert gains.covered == pytest.approx(volume / sum(o.shape.volume for o in LOGS))
    assert "2 of 18 logs" in of_kind(gains.notes, "logs-left-out")[0]


def test_the_parts_add_up(best):
    """Classes make the whole, and so do patterns and limits, and grades and sizes."""
    gains = best.gains
    assert sum(own.part.value for own in gains.classes) == pytest.approx(
        gains.patterns.gain.value
    )
    assert gains.patterns.gain.value + gains.limits.gain.value == pytest.approx(
        gains.together.gain.value
    )
    shifts = sum(shift.volume.gain.value for shift in gains.mix)
    assert shifts == pytest.approx(2 * gains.recovery.gain.value)


def test_new_limits_are_those_whose_library_earns_most(best):
    def earned(limit):
        entries = build(best.setup, LOGS, limits=[100, limit], alternatives=0).entries
        return sum(e.logs.in_yard * e.pattern.simulated.earned for e in entries)

    assert [entry.diameter for entry in best.entries] == [100, 112]
    resorted = best.with_new_limits()
    assert [e.diameter for e in resorted.entries] == [100, max(160, 175, key=earned)]
    assert best.gains.limits.gain.value > 0
    for library in (best, resorted):
        check_library(library)
        assert library_from_table(library_to_table(library)) == library


def test_a_library_gains_nothing_over_itself():
    """Not by a hair, though its logs differ and the line errs. Its choosers sit out."""
    setup = replace(EDGED, errors=SawingErrors())
    logs = [generate_log(n, 120 + 3 * n, 1000, "pine", 36) for n in range(16)]
    library = build(setup, logs, limits=[120, 145], alternatives=0)
    gains = compare(library, logs, against=library).gains
    assert gains.patterns.gain == (0, 0)
    assert {shift.volume.gain for shift in gains.mix} == {(0, 0)}
    assert gains.judged - gains.generated == 16 - sum(
        entry.logs.choosing for entry in library.entries
    )
    assert gains.limits is None


def test_other_limits_are_compared_log_by_log(best):
    """Given as a library, the new classes gain what they were said to."""
    other = best.with_new_limits()
    other = replace(other, entries=tuple(replace(e, logs=None) for e in other.entries))
    gains = compare(today_of(best.setup), against=other).gains
    assert gains.patterns.after == pytest.approx(best.gains.together.after, rel=0.01)


def test_todays_patterns_are_carried_over_to_a_changed_setup():
    """With other prices and kerfs, they earn what they do if typed in for those."""
    table = {100: PatternText("16/80/16", "2*40")}
    dearer = tuple(replace(own, price=2 * own.price) for own in SETUP.products)
    changed = with_line(replace(SETUP, products=dearer), kerf=2)
    carried, typed = (
        compare(library_from_patterns(setup, table), setup=changed, new_limits=False)
        for setup in (SETUP, changed)
    )
    assert carried.setup == changed
    assert carried.gains.patterns == typed.gains.patterns
    fewer = replace(SETUP, products=SETUP.products[1:])
    with pytest.raises(InputError, match=r"today's patterns.*100 mm"):
        compare(library_from_patterns(SETUP, table), setup=fewer)


def test_nothing_comes_of_a_cancelled_comparison_or_of_no_logs():
    monitor = Monitor(lambda stage, _: stage.startswith("Sawing") and monitor.cancel())
    assert compare(today_of(SETUP), monitor=monitor) is None
    with pytest.raises(InputError, match="none lies in a class"):
        compare(today_of(SETUP, [300]))


@pytest.mark.parametrize("units", ["mm", "inches"])
def test_the_page_states_the_gain_of_a_year(best, units):
    """Of the logs that lie in the classes, and with all of its words on the page."""
    library = replace(best, setup=replace(best.setup, units=units))
    yearly = best.gains.patterns.gain.value * 1e5 * best.gains.covered
    figure = gain_figure(library)
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    leading = GainWords(library).headlines()[0].figure
    assert leading in [text.get_text() for text in texts]
    assert float(leading.split()[0].replace(",", "")) == pytest.approx(yearly, 0.005)
    for text in texts:
        assert figure.bbox.containsx(text.get_window_extent().x1), text
        assert figure.bbox.containsy(text.get_window_extent().y0), text


def test_the_command(best, tmp_path, monkeypatch, capsys):
    """It saves the gains, and writes the page again from them for another volume."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    for log in LOGS:
        write_log(log, f"logs/{log.id}.json")
    write_setup(best.setup, "setup.toml")
    table = "diameter (mm),first saw,second saw\n100,80,40\n112,80,40\n"
    (tmp_path / "today.csv").write_text(table)
    words = "gain today.csv --setup setup.toml --logs logs --least-logs 2 --processes 1"
    outputs = "--output best.json --resorted new.json --export gain.xlsx"
    assert main(f"{words} {outputs} --json".split()) == 0
    printed = json.loads(capsys.readouterr().out)["gains"]["patterns"]
    assert printed["before"] == pytest.approx(best.gains.patterns.before, rel=1e-3)
    assert printed["after"] == pytest.approx(best.gains.patterns.after, rel=1e-3)
    assert read_library("new.json").entries[1].logs == best.gains.resorted[1].logs

    assert main(["gain", "best.json", "--yearly-volume", "5e4", "--page", "a.pdf"]) == 0
    assert "EUR a year" in capsys.readouterr().out.splitlines()[0]
    assert b"/Count 1" in (tmp_path / "a.pdf").read_bytes()
    assert main(["gain", "new.json"]) == 2
    assert "give --logs" in capsys.readouterr().err
