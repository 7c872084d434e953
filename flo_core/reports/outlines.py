"""A log's two ends in a pattern's frame, small enough to keep with each result."""

from typing import Any

import numpy as np

from flo_core.model.log import Log
from flo_core.model.pattern import Placement
from flo_core.support.errors import InputError

_CORNERS = 48

Outline = tuple[tuple[float, float], ...]


def end_outlines(log: Log, placement: Placement | None) -> tuple[Outline, ...]:
    """The large end, then the small one, as corners (u, v) in mm."""
    if placement is None:
        return ()
    geometry = log.geometry
    corners = np.arange(_CORNERS) * geometry.bark.shape[2] // _CORNERS
    outlines = []
    for end in log.end_slices:
        x, z = geometry.bark[:, end, corners]
        u, v = placement.to_pattern(x, geometry.y[end], z)
        outlines.append(
            tuple(zip(u.round(1).tolist(), v.round(1).tolist(), strict=True))
        )
    return tuple(outlines)


def outlines_from_table(table: Any) -> tuple[Outline, ...]:
    """Validate stored outlines."""
    try:
        return tuple(tuple((float(u), float(v)) for u, v in end) for end in table)
    except (TypeError, ValueError, OverflowError):
        raise InputError("must be lists of corners", "ends") from None


def outlines_reach(outlines: tuple[Outline, ...]) -> float:
    """How far from the pattern's origin they reach along either axis, in mm."""
    corners = (corner for outline in outlines for corner in outline)
    return max((max(abs(u), abs(v)) for u, v in corners), default=1.0)
