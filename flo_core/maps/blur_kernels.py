"""Kernels that average maps over the errors of turning and aligning a log."""

import numpy as np

from flo_core.support.kernels import kernel


@kernel
def add_interlaced(
    total: np.ndarray,
    maps: np.ndarray,
    weight: float,
    phase: tuple[int, int],
    step: int,
) -> None:
    """Add `weight` times `maps` to every `step`th cell of `total`, from cell `phase`.

    Both have shape (maps, size, size), each with its own size, in single precision.
    """
    factor, first, stride = np.float32(weight), np.uint64(phase[1]), np.uint64(step)
    for m in range(len(maps)):
        for i in range(maps.shape[1]):
            target, source = total[m, phase[0] + i * step], maps[m, i]
            for j in range(np.uint64(len(source))):
                target[first + j * stride] += factor * source[j]


@kernel
def blur_into(
    maps: np.ndarray, coarse: np.ndarray, taps: np.ndarray, offset: int
) -> None:
    """Replace each positive cell of `maps` by the blur of `coarse` at its place.

    Parameters
    ----------
    maps, coarse
        Shape (maps, size, size) each. Fine index i lies at coarse index
        (i + `offset`) / factor.
    taps
        Shape (factor, 2 * reach + 1): by a fine cell's phase between two coarse ones,
        the weights of the coarse cells from `reach` before it to `reach` after.
    """
    factor, width = taps.shape
    size, coarse_size, reach = maps.shape[1], coarse.shape[1], width // 2
    padded = np.zeros(coarse_size + 2 * reach, np.float32)
    along_x = padded[reach : reach + coarse_size]
    along_z = np.empty((factor, coarse_size), np.float32)
    for m in range(len(maps)):
        for i in range(size):
            row, lo, hi = maps[m, i], 0, size
            while lo < size and row[lo] == 0:
                lo += 1
            if lo == size:
                continue
            while row[hi - 1] == 0:
                hi -= 1

            # Only the coarse columns within reach of this row's boards matter.
            first, stop = (lo + offset) // factor, (hi - 1 + offset) // factor + 1
            columns = range(
                np.uint64(max(first - reach, 0)),
                np.uint64(min(stop + reach, coarse_size)),
            )
            centre, phase = divmod(i + offset, factor)
            along_x[:] = 0
            for k in range(
                max(centre - reach, 0), min(centre + reach + 1, coarse_size)
            ):
                weight, source = taps[phase, k - centre + reach], coarse[m, k]
                for j in columns:
                    along_x[j] += weight * source[j]

            for phase in range(factor):
                target = along_z[phase]
                target[first:stop] = 0
                for tap in range(np.uint64(width)):
                    weight = taps[phase, tap]
                    for j in range(np.uint64(first), np.uint64(stop)):
                        target[j] += weight * padded[j + tap]
                start = lo + (phase - lo - offset) % factor
                column = np.uint64((start + offset) // factor)
                for j in range(np.uint64(start), np.uint64(hi), np.uint64(factor)):
                    row[j] = target[column] if row[j] > 0 else np.float32(0)
                    column += np.uint64(1)
