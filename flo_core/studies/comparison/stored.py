"""A comparison as plain data: what ``flo compare`` prints, and what a project keeps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.model.result import without_setup
from flo_core.model.setup import Setup
from flo_core.reports.outlines import outlines_from_table
from flo_core.studies.comparison.data import ComparedLog, Comparison, Side
from flo_core.support.checks import check_number, check_text, check_texts
from flo_core.support.errors import InputError
from flo_core.support.notes import notes_from_table, notes_to_table
from flo_core.support.records import from_table, read_list, to_table

FORMAT, VERSION = "flo-comparison", 1
_MIXES = ("grade_mix", "size_mix")


def _printed_side(side: Side) -> dict[str, Any]:
    table = {
        "name": side.name,
        "values": list(side.values),
        "difference": {"mean": side.gain, "margin": side.margin},
        "difference_per_m3": {"mean": side.volume_gain, "margin": side.volume_margin},
        "share_of_optimum": side.share_of_optimum,
        "recovery": side.recovery,
        "seconds": side.seconds,
        "grade_mix": dict(side.grade_mix),
        "size_mix": dict(side.size_mix),
    }
    return table if side.level is None else {**table, "level": side.level}


def printed_table(comparison: Comparison) -> dict[str, Any]:
    """The JSON of ``flo compare``."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "expected": comparison.is_expected,
        "net": comparison.is_net,
        "setting": comparison.setting or None,
        "yearly_volume": comparison.yearly_volume,
        "conclusion": comparison.conclusion or None,
        "warnings": list(comparison.warnings),
        "differences": [
            {"setting": name, "values": values}
            for name, *values in comparison.differences
        ],
        "logs": [log.id for log in comparison.logs],
        "contenders": [_printed_side(side) for side in comparison.sides],
    }


def slimmed(log: ComparedLog) -> ComparedLog:
    """With only what it takes to show its patterns."""
    results = (
        replace(without_setup(result), draws=(), history=(), stages=(), by_rotation=())
        for result in log.results
    )
    return log._replace(results=tuple(results))


def comparison_to_table(
    comparison: Comparison, number_of: Callable[[Setup], int]
) -> dict[str, Any]:
    """For a project, which lists each setup once and refers to it by number."""

    def with_setup_number(table: dict[str, Any], setup: Setup | None) -> dict[str, Any]:
        return table if setup is None else {**table, "setup": number_of(setup)}

    table = to_table(replace(comparison, logs=(), sides=(), setup=None))
    if comparison.notes:
        table |= notes_to_table(comparison.notes)
    table["logs"] = [
        [log.key, log.id, log.diameter, [*map(result_to_table, log.results)], log.ends]
        for log in comparison.logs
    ]
    for side in comparison.sides:
        own = to_table(replace(side, setup=None))
        own |= {key: list(own[key].items()) for key in _MIXES}
        table["sides"].append(with_setup_number(own, side.setup))
    return with_setup_number(table, comparison.setup)


def _log(row: Any) -> ComparedLog:
    """The first version of a project has only the key, the name and the diameter."""
    key, name, diameter, *patterns = row
    results, ends = patterns or ((), ())
    check_text(key, "key")
    check_text(name, "name")
    check_number(diameter, "diameter", 0)
    if len(results) != len(ends):
        raise InputError("must have the ends of each result")
    results = tuple(map(result_from_table, results))
    return ComparedLog(
        key, name, diameter, results, tuple(map(outlines_from_table, ends))
    )


def _side(table: Any, setup: Setup | None) -> Side:
    mixes = {key: dict(table.get(key, ())) for key in _MIXES}
    side = from_table(Side, {**table, **mixes, "setup": setup})
    check_text(side.name, "name")
    figures = [
        side.recovery,
        side.seconds,
        side.gain,
        side.margin or 0,
        side.level or 0,
        side.volume_gain or 0,
        side.volume_margin or 0,
    ]
    for figure in (
        *figures,
        *side.values,
        *side.grade_mix.values(),
        *side.size_mix.values(),
    ):
        check_number(figure, "a figure")
    return side


def comparison_from_table(table: Any, setup_of: Callable[[Any], Setup]) -> Comparison:
    """Validate what `comparison_to_table` gave, in this release or an earlier one."""

    def setup_in(part: Any) -> Setup | None:
        return setup_of(part["setup"]) if "setup" in part else None

    logs = read_list(table, "logs", _log)
    sides = read_list(table, "sides", lambda row: _side(row, setup_in(row)))
    is_whole = all(len(side.values) == len(logs) for side in sides) and all(
        len(log.results) in (0, len(sides)) for log in logs
    )
    if len(sides) < 2 or not logs or not is_whole:
        raise InputError("must have two sides or more, each with a value for every log")
    rest = {**table, "logs": logs, "setup": setup_in(table)}
    rest["notes"] = notes_from_table(table)
    rest.pop("note_kinds", None)
    if "gain" in rest:  # The first version had two sides, and kept the gain here.
        gain, margin = rest.pop("gain"), rest.pop("margin", None)
        check_number(gain, "gain")
        check_number(margin or 0, "margin")
        sides = (sides[0], replace(sides[1], gain=gain, margin=margin))
    comparison = from_table(Comparison, {**rest, "sides": sides})
    for texts in (comparison.warnings, comparison.notes, *comparison.differences):
        check_texts(texts, "texts")
    check_text(comparison.conclusion, "conclusion")
    if any(len(row) != 1 + len(sides) for row in comparison.differences):
        raise InputError("must have a value for each side", "differences")
    return comparison
