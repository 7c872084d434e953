"""A log's knots in one draw: with errors of measurement (thesis 4.2.2), or anew."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.model.geometry import KnotSegments, LogGeometry
from flo_core.model.line import SawingErrors
from flo_core.model.log import Knot, KnotModel, Log
from flo_core.model.setup import Setup
from flo_core.support.kernels import kernel
from flo_core.synthetic.knots import grown_knots
from flo_core.synthetic.scanner import has_unknown_knots, sawn_log


@kernel
def _redrawn(
    points: np.ndarray, starts: np.ndarray, changes: np.ndarray, is_kept: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The arrays of `KnotSegments` for changed knots.

    Knot k has the rows from `starts[k]` up to `starts[k + 1]` of `points`: x, y, z,
    diameter, and mm along the path. `changes` has shape (knots, 3), in mm: what is
    added to the diameter, the new length, and the new dead border.
    """
    most = len(points) + 2 * len(is_kept)
    ends = np.empty((most, 2, 4))
    knot = np.empty(most, np.int64)
    dead = np.empty(most, np.bool_)
    total = 0
    for k in np.flatnonzero(is_kept):
        growth, length, border = changes[k, 0], changes[k, 1], changes[k, 2]
        last, at = starts[k + 1] - 1, 0.0
        for p in range(starts[k], last):
            run = points[p + 1, 4] - points[p, 4]
            # The last segment goes on straight, at the diameter that it has reached.
            stop = max(length, at) if p + 1 == last else min(points[p + 1, 4], length)
            while True:
                to = border if at < border < stop else stop
                if at < points[p + 1, 4] < to:
                    to = points[p + 1, 4]
                for end, along in enumerate((at, to)):
                    share = (along - points[p, 4]) / run if run > 0 else float(end)
                    for axis in range(4):
                        part = share if axis < 3 else min(share, 1.0)
                        change = points[p + 1, axis] - points[p, axis]
                        ends[total, end, axis] = points[p, axis] + change * part
                    ends[total, end, 3] = max(ends[total, end, 3] + growth, 0.0) / 2
                knot[total], dead[total] = k, at >= border
                total, at = total + 1, to
                if at >= stop:
                    break
            if at >= length and p + 1 < last and points[p + 1, 4] > at - 1e-9:
                break
    return ends[:total], knot[:total], dead[:total]


class _KnotRows(NamedTuple):
    """`points` and `starts` as in `_redrawn`, and where each knot turns dead."""

    points: np.ndarray
    starts: np.ndarray
    borders: np.ndarray


def _rows_of(knots: Sequence[Knot]) -> _KnotRows:
    rows = [np.empty((0, 5))]
    for knot in knots:
        path = knot.path if len(knot.path) > 1 else np.repeat(knot.path, 2, axis=0)
        steps = np.linalg.norm(np.diff(path[:, :3], axis=0), axis=1)
        rows.append(np.column_stack([path, np.append(0, np.cumsum(steps))]))
    borders = np.array([np.inf if k.dead_from is None else k.dead_from for k in knots])
    return _KnotRows(np.concatenate(rows), np.cumsum([len(r) for r in rows]), borders)


class KnotErrors:
    """Draws logs whose knots differ from the scan's as the scanner's errors allow."""

    def __init__(
        self, log: Log, errors: SawingErrors, knots: _KnotRows | None = None
    ) -> None:
        """`knots` stand in for the log's own."""
        self._geometry, self._errors = log.geometry, errors
        self._points, self._starts, borders = knots or _rows_of(log.knots or ())
        self.num_knots = len(borders)
        lengths = self._points[self._starts[1:] - 1, 4]
        self._as_scanned = np.column_stack([np.zeros(len(borders)), lengths, borders])

    def geometry(
        self, normal: np.ndarray, uniform: np.ndarray, rng: np.random.Generator
    ) -> LogGeometry:
        """The log under one draw.

        `normal`, shape (knots, 3), holds standard normal numbers for the diameter, the
        length and the dead border. `uniform`, shape (knots,), decides the detection.
        `rng` places the knots that the scanner missed, if it misses any.
        """
        errors = self._errors
        spread = (errors.knot_diameter, errors.knot_length, errors.dead_knot_border)
        changes = self._as_scanned + normal * spread
        changes[:, 1:] = np.maximum(changes[:, 1:], 0)
        is_kept = uniform < errors.knot_detection / 100
        knots = KnotSegments(*_redrawn(self._points, self._starts, changes, is_kept))
        if errors.missed_knots:
            missed = self._missed(changes, rng)
            knots = KnotSegments(*map(np.concatenate, zip(knots, missed, strict=True)))
        return replace(self._geometry, knots=knots)

    def draw(self, rng: np.random.Generator) -> LogGeometry:
        """The log under an independent random draw."""
        normal = rng.standard_normal((self.num_knots, 3))
        return self.geometry(normal, rng.uniform(size=self.num_knots), rng)

    def _missed(self, changes: np.ndarray, rng: np.random.Generator) -> KnotSegments:
        """Knots like some of the scanned ones, anywhere along and around the pith."""
        log, share = self._geometry, self._errors.missed_knots / 100
        chance, place, direction = rng.uniform(size=(3, self.num_knots))
        has_twin = chance < share / (1 - share)
        ends, knot, dead = _redrawn(self._points, self._starts, changes, has_twin)
        old_y = self._points[self._starts[knot], 1][:, None]
        new_y = log.y[0] + (log.y[-1] - log.y[0]) * place[knot, None]
        # As complex numbers, x + iz, so that turning is a product.
        pith = log.pith[:, 0] + 1j * log.pith[:, 1]
        from_pith = ends[:, :, 0] + 1j * ends[:, :, 2] - np.interp(old_y, log.y, pith)
        turn = np.exp(2j * np.pi * direction[knot, None])
        moved = from_pith * turn + np.interp(new_y, log.y, pith)
        ends[:, :, 0], ends[:, :, 2] = moved.real, moved.imag
        ends[:, :, 1] += new_y - old_y
        return KnotSegments(ends, knot + self.num_knots, dead)


class FreshKnots:
    """Draws logs with other generated knots each time. See `KnotErrors`.

    Where in the tree a log grew decides most about its knots. That is its one "knot",
    so that a sequence which spreads `uniform` evenly spreads the heights evenly.
    """

    num_knots = 1

    def __init__(self, log: Log, model: KnotModel, errors: SawingErrors) -> None:
        self._log, self._model, self._errors = log, model, errors

    def geometry(
        self, normal: np.ndarray, uniform: np.ndarray, rng: np.random.Generator
    ) -> LogGeometry:
        """The log under one draw, at the height `uniform[0]` in the tree."""
        log, model = self._log, self._model
        paths, along, borders = grown_knots(
            log, model.species, rng, uniform[0], log.shape.is_butt_first
        )
        points = np.dstack([paths * (1, 1, 1, model.size), along]).reshape(-1, 5)
        starts = np.arange(len(paths) + 1) * paths.shape[1]
        # With the same errors, a comparison with a CT scanner differs in nothing else.
        return KnotErrors(log, self._errors, _KnotRows(points, starts, borders)).draw(
            rng
        )

    def draw(self, rng: np.random.Generator) -> LogGeometry:
        """The log under an independent random draw."""
        return self.geometry(np.zeros((1, 3)), rng.uniform(size=1), rng)


def knot_source(
    log: Log, setup: Setup, errors: SawingErrors
) -> KnotErrors | FreshKnots:
    """What draws the knots of a log, for the maps' samples and for draws alike."""
    log = sawn_log(log, setup)
    if log.knot_model is not None and has_unknown_knots(log, setup):
        return FreshKnots(log, log.knot_model, errors)
    return KnotErrors(log, errors)
