"""Microtec InfoLog: a multi-page TIFF from a CT scanner.

The layout is known from public programs that read it (github.com/tsvilans/rawlamlib).
The file's x and y are our x and z, and its z is our y.

Slices are 10 mm apart, and the pages are named by the PageName tag:

pith
    A row per slice: x and y in 0.1 mm.
border, and optionally sapwood
    The outline and the heartwood's edge, in two rows per slice: x, then y. The unit is
    1 or 0.1 mm, whichever puts the pith inside.
knots, optional
    A row per knot, in mm: a cone, dead beyond its dead border.
"""

import io
import logging
import math

import numpy as np

from flo_core.model.log import Knot, Log
from flo_core.support import limits
from flo_core.support.errors import InputError, located

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_PAGES = ("pith", "knots", "border", "sapwood")
_MAX_PAGES = 1_000
_SLICE_GAP = 10.0  # mm
_RADII = 360
_KNOT_COLUMNS = 11
_USUAL_RADIUS = 150.0  # mm
_LEAST_SHARE_INSIDE = 0.9  # Ragged ends may leave the pith outside a few slices.


def _pages(content: bytes) -> dict[str, np.ndarray]:
    """The pages that we use, by name, each as a table."""
    import tifffile  # Slow to import, and most logs come in other files.

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    pages = {}
    try:
        with tifffile.TiffFile(io.BytesIO(content)) as tiff:
            for _, page in zip(range(_MAX_PAGES), tiff.pages, strict=False):
                name = str(page.aspage().tags.valueof("PageName", "")).strip().lower()
                if name not in _PAGES:
                    continue
                if page.size * 8 > limits.MAX_FILE_BYTES:
                    cause = f"holds {page.size:,} numbers, more than any log has"
                    raise InputError(cause, f"page '{name}'")
                with np.errstate(invalid="ignore"):
                    table = np.atleast_2d(page.asarray()).astype(float)
                columns = table[0].size if table.size else 0
                pages[name] = table.reshape(len(table), columns)
    except InputError:
        raise
    except Exception as error:  # tifffile passes on whatever its decoders raise.
        raise InputError(f"is not a readable TIFF file ({error})") from None
    for name, table in pages.items():
        if not (abs(table) < 1e9).all():
            raise InputError("holds a value that is not a number", f"page '{name}'")
    return pages


def _slice_radii(points: np.ndarray, pith: np.ndarray) -> np.ndarray:
    """Radii from the pith to a contour of shape (2, n); NaN if it is not enclosed."""
    # Rows are of one width, so a shorter contour is filled up with zeros.
    x, z = points[:, points.any(axis=0)] - pith[:, None]
    angles = np.arctan2(z, x)
    ordered = np.sort(angles)
    if len(x) < 3 or np.diff(ordered, append=ordered[0] + math.tau).max() >= math.pi:
        return np.full(_RADII, np.nan)
    even = np.arange(_RADII) * math.tau / _RADII
    return np.interp(even, angles, np.hypot(x, z), period=math.tau)


def _radii(page: np.ndarray, pith: np.ndarray, scale: float) -> np.ndarray:
    """Shape (slices, radii), in mm, from a page of two rows per slice."""
    if len(page) != 2 * len(pith):
        cause = f"has {len(page)} rows, but the pith's {len(pith)} slices need two each"
        raise InputError(cause)
    contours = page.reshape(len(pith), 2, page.shape[1]) * scale
    return np.array(list(map(_slice_radii, contours, pith)))


def _outline(page: np.ndarray, pith: np.ndarray) -> tuple[np.ndarray, float, list[str]]:
    """The outline, the mm per unit that put the pith inside it, and any doubt."""
    drawn = max(1, page[::2].any(axis=1).sum())
    fitting = {}
    for scale in (1, 0.1):
        radii = _radii(page, pith, scale)
        enclosing = np.isfinite(radii[:, 0]).sum()
        if enclosing >= max(2, _LEAST_SHARE_INSIDE * drawn):
            fitting[scale] = radii
    if not fitting:
        raise InputError("does not enclose the pith, whether it is in 1 or in 0.1 mm")
    sizes = {scale: float(np.nanmean(radii)) for scale, radii in fitting.items()}
    scale = min(sizes, key=lambda s: abs(math.log(sizes[s] / _USUAL_RADIUS)))
    warnings = []
    if len(fitting) > 1:
        warnings.append(
            f"The border encloses the pith in units of both 1 and 0.1 mm. It is read in"
            f" {scale:g} mm, which makes the log {2 * sizes[scale]:.0f} mm across."
        )
    return fitting[scale], scale, warnings


def _knots(page: np.ndarray) -> tuple[Knot, ...]:
    """Each knot is a cone, from a point at its start to its radius at its end."""
    if page.size and page.shape[1] != _KNOT_COLUMNS:
        raise InputError(f"has {page.shape[1]} columns instead of {_KNOT_COLUMNS}")
    rows = page[page[:, 1:].any(axis=1)]
    if len(rows) > limits.MAX_KNOTS:
        raise InputError(f"has {len(rows):,} knots; the limit is {limits.MAX_KNOTS:,}")
    knots = []
    for number, row in enumerate(rows.round(2).tolist(), 1):
        _, x0, z0, y0, x1, z1, y1, dead_border, radius, _, _ = row
        path = np.array([[x0, y0, z0, 0], [x1, y1, z1, 2 * radius]])
        turns_dead = 0 < dead_border < math.dist(path[0, :3], path[1, :3])
        with located(f"knot {number}"):
            knots.append(Knot(path, dead_border if turns_dead else None))
    return tuple(knots)


def infolog_to_log(content: bytes, name: str) -> tuple[Log, list[str]]:
    """The log in an InfoLog file's content, and warnings about it."""
    pages = _pages(content)
    for needed in ("pith", "border"):
        if needed not in pages:
            raise InputError(f"is not an InfoLog file: it has no page named '{needed}'")
    pith = pages["pith"] / 10
    if pith.shape[1] != 2 or len(pith) > limits.MAX_SLICES:
        cause = f"has {len(pith):,} rows of {pith.shape[1]} numbers, not a row of 2 for"
        raise InputError(
            f"{cause} each of up to {limits.MAX_SLICES:,} slices", "page 'pith'"
        )
    with located("page 'border'"):
        outline, scale, warnings = _outline(pages["border"], pith)
    kept = np.isfinite(outline[:, 0])
    if not kept.all():
        warnings.append(
            f"{np.sum(~kept)} of the {len(kept)} slices have no border round the pith,"
            " and are left out."
        )
    heartwood = knots = None
    if "sapwood" in pages:  # The sapwood's inner border is the heartwood's outer one.
        with located("page 'sapwood'"):
            radii = _radii(pages["sapwood"], pith, scale)
        heartwood = np.nan_to_num(radii[kept]).round(1)
    if "knots" in pages:
        with located("page 'knots'"):
            knots = _knots(pages["knots"])
    y = np.flatnonzero(kept) * _SLICE_GAP
    outline = outline[kept].round(1)
    source = "Imported from a Microtec InfoLog file"
    return Log(name, y, pith[kept], outline, knots, heartwood, source=source), warnings
