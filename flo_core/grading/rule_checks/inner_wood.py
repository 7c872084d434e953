"""The rules on the pith, splits and heartwood."""

from collections.abc import Iterator

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.reasons import Failure
from flo_core.grading.rule_checks.check import PERCENT, Breach, Check, stretch_of
from flo_core.model.grade import HEARTWOOD_TOLERANCE, Grade


def pith_free(defects: BoardDefects, _: Grade) -> Iterator[Check]:
    """The pith is nowhere inside. The measure is the slices in which it is."""
    inside = defects.pith_inside

    def describe(breach: Breach) -> Failure:
        length = float(defects.total_within(inside[None])[0, breach.trim])
        found, most = breach._replace(measured=length).texts(breach.units.length)
        text = f"The pith is inside the board for {found}; the limit is {most}."
        stretch = stretch_of(defects, inside, breach.trim)
        return Failure("pith_free", length, 0.0, text, None, stretch)

    yield Check(defects.slices_within(inside[None]), 0.0, describe)


def pith_length(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """The pith shows on each surface for at most a length."""
    assert grade.pith_length is not None

    def describe(breach: Breach) -> Failure:
        surface = defects.surfaces[breach.place]
        found, most = breach.texts(breach.units.length)
        return Failure(
            "pith_length",
            breach.measured,
            breach.limit,
            f"The pith shows for {found} on the {surface}; the limit is {most}.",
            surface.name,
            stretch_of(defects, defects.pith_shows[breach.place], breach.trim),
        )

    yield Check(defects.total_within(defects.pith_shows), grade.pith_length, describe)


def split_length(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """Splits show on each surface for at most a length."""
    assert grade.split_length is not None

    def describe(breach: Breach) -> Failure:
        log, surface = defects.geometry, defects.surfaces[breach.place]
        found, most = breach.texts(breach.units.length)
        showing = log.splits[~np.isnan(defects.split_crossings[breach.place])]
        has_split = np.isin(log.y.round(6), showing[:, 0].round(6))
        return Failure(
            "split_length",
            breach.measured,
            breach.limit,
            f"Splits show for {found} on the {surface}; the limit is {most}.",
            surface.name,
            stretch_of(defects, has_split, breach.trim),
        )

    yield Check(defects.split_lengths, grade.split_length, describe)


def heartwood(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """At least a share of the four surfaces is heartwood."""
    assert grade.heartwood is not None
    trims = defects.trims

    def describe(breach: Breach) -> Failure:
        found, least = breach.texts(PERCENT)
        text = f"Heartwood is {found} of the surfaces; at least {least} is needed."
        stretch = (float(trims.start[breach.trim]), float(trims.end[breach.trim]))
        return Failure("heartwood", breach.measured, breach.limit, text, None, stretch)

    girth = 2 * (defects.board.dx + defects.board.dz)
    area = defects.total_within(defects.heartwood_widths.sum(axis=0)[None])
    share = 100 * area / (girth * trims.length)
    yield Check(
        share, grade.heartwood, describe, is_minimum=True, slack=HEARTWOOD_TOLERANCE
    )
