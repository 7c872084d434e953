"""Logs and setups that are small enough to check by hand."""

from dataclasses import replace

import numpy as np

from flo_core.model.grade import Grade
from flo_core.model.line import Line
from flo_core.model.log import Knot, Log
from flo_core.model.pattern import turned
from flo_core.model.product import Product
from flo_core.model.setup import SearchSettings, Setup


def cylinder(diameter=200.0, length=4000.0, taper=0.0, gap=20.0, **parts):
    """A straight round log about the y axis, `taper` mm per m thicker towards y = 0."""
    y = np.append(np.arange(0, length - 1e-9, gap), length)
    radius = (diameter + taper * (length - y) / 1000) / 2
    outline = np.repeat(radius[:, None], 360, axis=1)
    return Log("cylinder", y, np.zeros((len(y), 2)), outline, **{"knots": (), **parts})


def peg(x, y, diameter, dead_from=None):
    """A knot of constant diameter that rises along +z from z = 0 to 150."""
    return Knot(np.array([[x, y, 0, diameter], [x, y, 150, diameter]]), dead_from)


def product(
    thickness, width, role="main", grade="A", price=100, lengths=(4000,), **more
):
    return Product(role, thickness, width, tuple(lengths), grade, price, **more)


def setup_of(*products, grades=None, search=None, errors=None, **line):
    """A setup that tries one rotation, unless `search` says otherwise."""
    return Setup(
        products,
        grades or {"A": Grade()},
        Line(**line),
        SearchSettings(**{"rotation_step": 180, **(search or {})}),
        errors,
    )


def with_line(setup, **changes):
    return replace(setup, line=replace(setup.line, **changes))


def with_search(setup, **changes):
    return replace(setup, search=replace(setup.search, **changes))


def moved(log, shift=(0, 0, 0), radii_turned=0, slope=(0, 0)):
    """The same log elsewhere in its file: turned by whole radii, sheared, shifted."""
    degrees = radii_turned * 360 / log.outline.shape[1]

    def place(x, y, z):
        x, z = turned((x, z), degrees)
        return x + slope[0] * y + shift[0], y + shift[1], z + slope[1] * y + shift[2]

    x, y, z = place(log.pith[:, 0], log.y, log.pith[:, 1])
    knots = tuple(
        Knot(np.column_stack([*place(*k.path.T[:3]), k.path[:, 3]]), k.dead_from)
        for k in log.knots
    )
    changes = {"y": y, "pith": np.column_stack([x, z]), "knots": knots}
    for key in ("outline", "heartwood"):
        if getattr(log, key) is not None:
            changes[key] = np.roll(getattr(log, key), radii_turned, axis=1)
    if log.splits is not None:
        at, x0, z0, x1, z1 = log.splits.T
        (x0, y0, z0), (x1, _, z1) = place(x0, at, z0), place(x1, at, z1)
        changes["splits"] = np.column_stack([y0, x0, z0, x1, z1])
    return replace(log, **changes)
