"""What a line knows of a log when it chooses the pattern, and what it then saws.

A CT scanner sees the log as it is. Any other sees the outline alone, so the pattern is
chosen in a *stand-in*: the same outline about a central pith, with generated knots.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from flo_core.model.geometry import dense_radii, polygons
from flo_core.model.log import Knot, KnotModel, Log
from flo_core.model.setup import Setup
from flo_core.support.notes import Note
from flo_core.synthetic import is_synthetic
from flo_core.synthetic.knots import grow_knots, knot_species

_STAND_IN = "Stand-in for a log that is seen from outside"
_USUAL_HEIGHT = 0.5  # in the tree, as in `grown_knots`
_USUAL_HEARTWOOD = 0.6  # of the radius
_CENTRAL = 0.01  # mm: a pith this near to the centre is left where it is

# Maps and grading tables are kept by a log's identity, so each of these is made once.
_made: WeakKeyDictionary[Log, dict[Hashable, Log]] = WeakKeyDictionary()
_lock = Lock()


def _made_once(log: Log, key: Hashable, make: Callable[[], Log]) -> Log:
    with _lock:
        own = _made.setdefault(log, {})
        if key not in own:
            if len(own) > 2:
                own.clear()
            own[key] = make()
            # Seen from another pith, the same outline would give a slightly other axis.
            vars(own[key])["shape"] = log.shape
        return own[key]


def scanner_of(log: Log, setup: Setup) -> str:
    """``ct`` or ``shape``. Nobody has seen generated knots, so they imply ``shape``."""
    return setup.line.scanner or ("ct" if log.knot_model is None else "shape")


def knot_origin(log: Log) -> str:
    """``measured``, ``generated``, ``synthetic`` as the whole log is, or ``none``."""
    if log.knots is None:
        return "none"
    if log.knot_model is not None:
        return "generated"
    return "synthetic" if is_synthetic(log) else "measured"


def has_unknown_knots(log: Log, setup: Setup) -> bool:
    """Whether a log's own knots are only an example, so that each draw has others."""
    return log.knot_model is not None and scanner_of(log, setup) == "shape"


def scanner_notes(log: Log, setup: Setup) -> tuple[Note, ...]:
    """What a result says where its pattern saw less, or more, than was scanned."""
    if has_unknown_knots(log, setup):
        text = (
            "The pattern is chosen from the outline alone. The listed boards are graded"
            " in one set of generated knots, and the expected figures in many."
        )
    elif scanner_of(log, setup) == "shape":
        text = (
            "The pattern is chosen from the outline alone, and then graded in the log's"
            " own knots. A board without a grade is sawn, but makes no product."
        )
    elif log.knot_model is not None:
        text = (
            "The pattern dodges knots that are made up. A mill earns this only with a"
            " CT scanner, and only if its knots are like these."
        )
        return (Note(text, "scanner", "warning"),)
    else:
        return ()
    return (Note(text, "scanner"),)


def _resized(knots: tuple[Knot, ...], factor: float) -> tuple[Knot, ...]:
    return tuple(replace(knot, path=knot.path * (1, 1, 1, factor)) for knot in knots)


def sawn_log(log: Log, setup: Setup) -> Log:
    """The log that boards are graded in: any generated knots have the setup's size."""
    model, size = log.knot_model, setup.knots.size
    if model is None or model.size == size:
        return log

    def resized() -> Log:
        knots = _resized(log.knots or (), size / model.size)
        return replace(log, knots=knots, knot_model=replace(model, size=size))

    return _made_once(log, ("sawn", size), resized)


def _about_the_centre(log: Log) -> tuple[np.ndarray, np.ndarray]:
    """Each slice's centroid, and the radii of the same outline from there."""
    x, z = polygons(log.pith, dense_radii(log.outline))
    corners = x + 1j * z
    from_pith = corners - (log.pith @ (1, 1j))[:, None]
    following = np.roll(from_pith, -1, axis=1)
    areas = (from_pith.conj() * following).imag
    offsets = ((from_pith + following) * areas).sum(axis=1) / (3 * areas.sum(axis=1))
    if abs(offsets).max() < _CENTRAL:
        return log.pith, log.outline
    angles = np.arange(corners.shape[1]) * 2 * math.pi / corners.shape[1]
    radii = [
        np.interp(angles, np.angle(own), abs(own), period=2 * math.pi)
        for own in from_pith - offsets[:, None]
    ]
    return log.pith + np.column_stack([offsets.real, offsets.imag]), np.array(radii)


def _stand_in(log: Log, size: float) -> Log:
    """It has the kinds of data that the log has, since rules go by what is missing."""
    pith, outline = _about_the_centre(log)
    heartwood = None if log.heartwood is None else outline * _USUAL_HEARTWOOD
    splits = None if log.splits is None else np.empty((0, 5))
    stem = Log(log.id, log.y, pith, outline, None, heartwood, splits, log.species)
    if log.knots is None:
        return replace(stem, source=_STAND_IN)
    species = log.knot_model.species if log.knot_model else knot_species(log.species)
    rng = np.random.default_rng(0)
    knots = grow_knots(stem, species, rng, _USUAL_HEIGHT, log.shape.is_butt_first)
    model = KnotModel(species, size)
    return replace(
        stem, knots=_resized(knots, size), knot_model=model, source=_STAND_IN
    )


def seen_log(log: Log, setup: Setup) -> Log:
    """The log in which a pattern, or any part of one, is to be chosen."""
    if scanner_of(log, setup) == "ct" or log.source == _STAND_IN:
        return sawn_log(log, setup)
    size = setup.knots.size
    return _made_once(log, ("seen", size), lambda: _stand_in(log, size))
