"""A rule measured on a board, and the failure that says why the board breaks it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.reasons import Failure
from flo_core.model.geometry import TOLERANCE
from flo_core.support.units import Unit, Units

PERCENT = Unit("%")


class Breach(NamedTuple):
    """Where a check fails worst in one trim, and the units to say that in."""

    place: int
    trim: int
    measured: float
    limit: float
    units: Units

    def texts(self, unit: Unit) -> tuple[str, str]:
        """The measure and the limit, with the decimals that tell them apart."""
        measured, limit = unit.number(self.measured), unit.number(self.limit)
        decimals = 1 if unit.factor == 1 else 2
        while decimals < 4 and round(measured, decimals) == round(limit, decimals):
            decimals += 1
        name = "%" if unit is PERCENT else f" {unit.name}"
        return (
            f"{round(measured, decimals):g}{name}",
            f"{round(limit, decimals):g}{name}",
        )


@dataclass(frozen=True, eq=False)
class Check:
    """One rule, measured at each of its places, such as the surfaces, for every trim.

    `measured` has shape (places, trims). `limits` has one for each place, or one for
    all. `describe` puts a breach into words.
    """

    measured: np.ndarray
    limits: np.ndarray | list[float] | float
    describe: Callable[[Breach], Failure]
    is_minimum: bool = False
    slack: float = TOLERANCE

    @property
    def excess(self) -> np.ndarray:
        """Shape (places, trims): how far each measure is beyond its limit."""
        over = self.measured - np.reshape(self.limits, (-1, 1))
        return -over if self.is_minimum else over

    @property
    def broken(self) -> np.ndarray:
        """Shape (places, trims)."""
        return self.excess > self.slack

    def failure(self, trim: int, units: Units) -> Failure:
        """The worst breach in a trim that breaks the rule."""
        place = int(np.argmax(self.excess[:, trim]))
        limit = np.broadcast_to(self.limits, len(self.measured))[place]
        measured = float(self.measured[place, trim])
        return self.describe(Breach(place, trim, measured, float(limit), units))


def stretch_of(
    defects: BoardDefects, flags: np.ndarray, trim: int
) -> tuple[float, float]:
    """From the first to the last slice of a trim whose flag is set, as the file's y."""
    within = defects.slices(trim)
    y = defects.geometry.y[within][flags[within]]
    if len(y) == 0:
        return float(defects.trims.start[trim]), float(defects.trims.end[trim])
    return float(y[0]), float(y[-1])


def limits_or_none(limits: list[float | None]) -> list[float] | None:
    """Limits by surface, with no limit as infinity. None if no surface has one."""
    if all(limit is None for limit in limits):
        return None
    return [np.inf if limit is None else limit for limit in limits]
