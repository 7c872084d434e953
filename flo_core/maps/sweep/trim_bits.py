"""One bit for each way to trim a board, so that a rule tests 64 trims at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flo_core.grading.trims import Trims
from flo_core.maps.sweep.length_kernels import TICKS, RowLengths
from flo_core.model.geometry import TOLERANCE, KnotSegments

WORD = 64


@dataclass(frozen=True, eq=False)
class TrimWord:
    """Up to 64 trims; trim k is bit k.

    Attributes
    ----------
    stretch_masks
        Shape (stretches,), uint64: the trims that contain each stretch of the log.
    slice_bounds
        As `LogGeometry.bounds`.
    """

    trims: Trims
    stretch_masks: np.ndarray
    slice_bounds: np.ndarray

    def mask(self, length: float) -> int:
        """The trims of one length."""
        return sum(1 << int(k) for k in np.flatnonzero(self.trims.length == length))

    @cached_property
    def slice_lengths(self) -> np.ndarray:
        """Shape (trims, slices): how many mm of each slice lie in each trim."""
        start = np.maximum(self.slice_bounds[:-1], self.trims.start[:, None])
        end = np.minimum(self.slice_bounds[1:], self.trims.end[:, None])
        return np.maximum(end - start, 0.0)

    def row_lengths(self, y_from: np.ndarray, y_to: np.ndarray) -> RowLengths:
        """How the trims' ends divide some ranges of y.

        Ends are rounded, not lengths, so that a run of slices gathers no error.
        """
        ends = np.rint(np.column_stack([self.trims.start, self.trims.end]) * TICKS)
        cuts = np.unique(ends)
        lo, hi = (
            np.rint(y * TICKS)[:, None].clip(cuts[:-1], cuts[1:])
            for y in (y_from, y_to)
        )
        rows, parts = np.nonzero(hi > lo)
        return RowLengths(
            starts=rows.searchsorted(np.arange(len(y_from) + 1)).astype(np.uint32),
            parts=parts.astype(np.uint32),
            ticks=(hi - lo)[rows, parts].astype(np.int32),
            trim_parts=cuts.searchsorted(ends).astype(np.uint32),
        )


class TrimBits:
    """A log's trims, in words.

    The trims' ends cut the log into stretches. A defect anywhere in one stretch
    spoils the same trims.
    """

    def __init__(self, trims: Trims, slice_bounds: np.ndarray) -> None:
        y_from, y_to = trims.start - TOLERANCE, trims.end + TOLERANCE
        self._cuts = np.unique(np.concatenate([y_from, y_to]))
        starts = np.concatenate([[-np.inf], self._cuts])[:, None]
        contained = (starts >= y_from) & (starts < y_to)  # (stretches, trims)
        self.words = []
        for first in range(0, len(y_from), WORD):
            part = slice(first, first + WORD)
            flags = contained[:, part].astype(np.uint64)
            masks = (flags << np.arange(flags.shape[1], dtype=np.uint64)).sum(axis=1)
            word = Trims(*(array[part] for array in trims))
            self.words.append(TrimWord(word, masks, slice_bounds))

    def stretch(self, y: np.ndarray) -> np.ndarray:
        """The stretch that each y lies in."""
        return self._cuts.searchsorted(y, side="right")

    def cut_at_ends(self, segments: KnotSegments) -> tuple[KnotSegments, np.ndarray]:
        """Cut segments into pieces of one stretch each, and give that stretch."""
        y = segments.ends[:, :, 1]
        first, last = self.stretch(y[:, 0]), self.stretch(y[:, 1])
        counts = abs(last - first) + 1
        owner = np.repeat(np.arange(len(y)), counts)
        rank = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
        stretch = first[owner] + rank * np.sign(last - first)[owner]

        edges = np.concatenate([[-np.inf], self._cuts, [np.inf]])
        own_y = np.clip(y[owner], edges[stretch, None], edges[stretch + 1, None])
        rise = (y[:, 1] - y[:, 0])[owner, None]
        share = np.tile([0.0, 1.0], (len(owner), 1))
        np.divide(own_y - y[owner, :1], rise, out=share, where=rise != 0)
        start, end = segments.ends[owner, :1], segments.ends[owner, 1:]
        ends = start + (end - start) * share[:, :, None]
        return KnotSegments(ends, segments.knot[owner], segments.dead[owner]), stretch
