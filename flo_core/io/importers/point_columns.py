"""Which columns of a point file are x, y and z, where no headings say so."""

from typing import NamedTuple

import numpy as np

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.questions import Answer, Question
from flo_core.support.errors import InputError

AXES = tuple(Column(axis) for axis in "xyz")
_TRIAL_POINTS = 8_000
_MOST_LEADING = 2  # Columns before the coordinates, such as a number and a time.


class Coordinates(NamedTuple):
    """The first of three columns, from 0, and a question if others would do too."""

    first: int
    question: Question | None = None


def chosen_axes(choices: TableChoices) -> tuple[int, ...] | None:
    """The columns, from 1, that the user has named x, y and z."""
    named = {text.lower(): str(column) for column, text in choices.columns.items()}
    if not named.keys() & {*"xyz"}:
        return None
    numbers = [named.get(axis, "") for axis in "xyz"]
    if not all(number.isdecimal() and 0 < int(number) < 1000 for number in numbers):
        raise InputError("x, y and z each need a column, given by its number")
    return tuple(map(int, numbers))


def _log_in(points: np.ndarray) -> str | None:
    """The size of the log whose surface the points lie on, if there is one."""
    from flo_core.io.importers.scan_axis import aligned  # SciPy is slow to import.

    points = points[(abs(points) < 1e12).all(axis=1)]
    if len(points) < 200:
        return None
    try:
        with np.errstate(all="ignore"):
            turned, stem = aligned(
                np.random.default_rng(0).permutation(points)[:_TRIAL_POINTS]
            )
    except InputError:
        return None
    across = 2 * np.median(stem.circles[:, 2])
    return f"a log about {np.ptp(turned[:, 1]):,.4g} long and {across:,.3g} across"


def _counts_points(figures: np.ndarray) -> bool:
    """Whether the first column is likelier a number or a time than a position."""
    first, last = figures[:, 0], figures[:, 3]
    steps = np.diff(first)
    is_whole = bool((first % 1 == 0).all())
    if (steps > 0).all():
        return is_whole or not (np.diff(last) > 0).all()
    return is_whole and bool(np.isin(steps, (0, 1)).all())


def find_coordinates(figures: np.ndarray) -> Coordinates:
    """Of shape (points, 4 or more): the three neighbouring columns that give a log."""
    logs = {0: _log_in(figures[:, :3])}
    steps = np.diff(figures[:, 0])
    if logs[0] and not ((steps >= 0).all() or (steps <= 0).all()):
        return Coordinates(0)
    for first in range(1, min(_MOST_LEADING, figures.shape[1] - 3) + 1):
        logs[first] = _log_in(figures[:, first : first + 3])
    firsts = [first for first, log in logs.items() if log]
    if len(firsts) < 2:
        return Coordinates(firsts[0] if firsts else 0)
    if _counts_points(figures):
        firsts.reverse()
    answers = tuple(
        Answer(
            f"Columns {first + 1} to {first + 3}",
            TableChoices({first + i + 1: axis for i, axis in enumerate("xyz")}),
            logs[first] or "",
        )
        for first in firsts
    )
    text = "The first column runs along the log. Which columns are x, y and z?"
    return Coordinates(firsts[0], Question("coordinates", text, answers, (0,)))
