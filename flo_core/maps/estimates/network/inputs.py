"""What the network is shown of a log: its D-Maps, merged over a few trims.

The thesis gives each 200 mm segment a channel, which ties a network to one length of
log. A board is as bad as the worst segment in its trim, so merging the segments of a
trim loses little, and gives any log the same channels.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from flo_core.maps.estimates.dmaps import KINDS, SEGMENT, DefectMaps
from flo_core.maps.interface import Lattice
from flo_core.model.grade import RULES
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.product import Section
from flo_core.model.setup import Setup

PITCH = 4.0  # mm; the alignment error of table 4.1 wipes out finer detail

# Each trim's length, from the shortest product (0) to the longest that fits (1), and
# its place, from the butt (0) to the top (1).
_TRIMS = ((1, 0), (1, 0.5), (1, 1), (0.5, 0), (0.5, 1), (0, 0), (0, 0.5), (0, 1))
# Heartwood and pith change little along a log, so the longest trims do for them.
_NUM_TRIMS = {kind: 3 if kind in ("heartwood", "pith") else 8 for kind in KINDS}


class Inputs(NamedTuple):
    """One view of a log, scaled to about unit size. Larger is worse for a board.

    `maps` has shape (channels, size, size). `lengths` has shape (2,): the longest
    product that fits as a share of the longest of all, and the metres left over.
    """

    maps: np.ndarray
    lengths: np.ndarray


def _kinds_for(key: str, limit: Any) -> set[str]:
    """The kinds of D-Map that show what a rule is about."""
    defect = RULES[key].defect
    if defect == "knots":
        is_list = isinstance(limit, tuple)
        dead = {entry.dead for entry in limit} if is_list else {"dead" in key}
        return {"dead knots" if is_dead else "knots" for is_dead in dead}
    if defect == "heartwood" and not limit:
        return set()
    return {"shape" if defect == "wane" else defect}


def unseen_rules(setup: Setup) -> list[str]:
    """The rules of a setup that no D-Map shows."""
    unseen = {
        key
        for grade in setup.used_grades.values()
        for key in grade.rules
        if not _kinds_for(key, getattr(grade, key)).issubset(KINDS)
    }
    return sorted(unseen)


def guessed_rules(setup: Setup) -> list[str]:
    """The rules on how near knots lie along the log, which merging a trim hides."""
    grades = setup.used_grades.values()
    guessed = []
    if any(grade.knot_clusters for grade in grades):
        guessed.append("knot_clusters")
    if any(count.per == "metre" for grade in grades for count in grade.knot_counts):
        guessed.append("knot_counts per metre")
    return guessed


def needed_kinds(setup: Setup, sections: Iterable[Section]) -> tuple[str, ...]:
    """The kinds of D-Map that the rules of some sections ask about."""
    needed = {"shape"}
    for section in sections:
        for product in setup.products_by_section[section]:
            grade = setup.grades[product.grade]
            for key in grade.rules:
                needed |= _kinds_for(key, getattr(grade, key))
    return tuple(kind for kind in KINDS if kind in needed)


def channel_names(kinds: Iterable[str]) -> list[tuple[str, int]]:
    """The kind and the trim of each channel."""
    return [(kind, trim) for kind in kinds for trim in range(_NUM_TRIMS[kind])]


def coarse_lattice(fine: Lattice) -> Lattice:
    """The network's lattice: beyond `fine`, and such that it can be halved twice."""
    return Lattice(PITCH, 2 * math.ceil((fine.half * fine.pitch / PITCH + 1) / 2))


def _merged(kind: str, segments: np.ndarray) -> np.ndarray:
    if kind == "shape":
        return np.clip(-segments.min(axis=0), -12, 18) / 6
    if kind == "heartwood":
        return 4 * np.clip(0.5 - segments / PITCH, 0, 1).mean(axis=0) - 2
    if kind == "pith":
        return 2 * np.sqrt(segments.sum(axis=0) / 1000)
    return np.minimum(segments.max(axis=0), 80) / 8 - (2 if kind == "knots" else 1)


class LogInputs:
    """The network's inputs for one log, under the setup that it is trained for."""

    def __init__(self, log: Log, setup: Setup, lattice: Lattice) -> None:
        self._defects = DefectMaps(log, lattice)
        self._kinds = needed_kinds(setup, setup.sections)
        sold = {length for product in setup.products for length in product.lengths}
        fitting = [length for length in sold if length <= log.length + 1e-6]
        longest = max(fitting, default=log.length)
        shortest = min(fitting, default=log.length)
        spare = min((log.length - longest) / 1000, 3)
        self._lengths = np.array([longest / max(sold), spare], np.float32)

        bounds = self._defects.bounds - log.y[0]
        middles = (bounds[:-1] + bounds[1:]) / 2
        if not log.shape.is_butt_first:
            middles = log.length - middles
        self._trims = []
        for share, place in _TRIMS:
            length = shortest + share * (longest - shortest)
            centre = length / 2 + place * (log.length - length)
            reach = max(length, SEGMENT) / 2 + 1e-6
            inside = np.flatnonzero(abs(middles - centre) <= reach)
            self._trims.append(slice(inside[0], inside[-1] + 1))

    def at(self, view: View) -> Inputs:
        dmaps = self._defects.at(view, self._kinds)
        channels = [
            _merged(kind, dmaps[kind][self._trims[trim]])
            for kind, trim in channel_names(self._kinds)
        ]
        return Inputs(np.stack(channels), self._lengths)
