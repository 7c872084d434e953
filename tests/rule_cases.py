"""A case for each grading rule. Maps, draws and reasons are all tested on these."""

from dataclasses import replace
from functools import cache

import numpy as np

from flo_core.model.grade import Grade
from flo_core.model.log import Knot
from flo_core.model.rules import KNOT_MEASURES, KnotCluster, KnotCount
from flo_core.synthetic import generate_log
from tests.builders import cylinder, moved, product, setup_of

_KNOT_CASES = {
    "knots": Grade(face_knot="10%+9", edge_knot=14),
    "dead knots": Grade(face_dead_knot=9, edge_dead_knot=0),
    "count": Grade(knot_counts=[KnotCount(5, 8)]),
    "count per metre": Grade(knot_counts=[KnotCount(3, "5%", "all", "metre")]),
    "dead count": Grade(knot_counts=[KnotCount(1, 4, "all", "metre", dead=True)]),
    "clusters": Grade(
        knot_clusters=[KnotCluster("10%+20", 300, "all"), KnotCluster(16, dead=True)]
    ),
}
RULE_CASES = {
    "wane": Grade(wane_width=4.3, wane_depth="12%+1"),
    "wane width alone": Grade(wane_width=6),
    "wane length": Grade(wane_width=20, wane_depth=12, wane_length=25),
    "wane length alone": Grade(wane_length=25),
    "summed wane": Grade(face_wane="15%", edge_wane="25%"),
    "heartwood": Grade(heartwood=65),
    "pith length": Grade(pith_length=400),
    "pith free": Grade(pith_free=True),
    "splits": Grade(split_length=150),
    **{
        f"{name} by {measure}": replace(grade, knot_measure=measure)
        for name, grade in _KNOT_CASES.items()
        for measure in KNOT_MEASURES
    },
}


@cache
def fluted_log():
    """Far from convex, with every kind of defect, and nowhere near the origin."""
    log = generate_log(5, diameter=270, length=3700, species="spruce")
    angles = np.arange(log.outline.shape[1]) * 2 * np.pi / log.outline.shape[1]
    flutes = 1 + 0.1 * np.cos(7 * angles + log.y[:, None] / 2500)
    splits = [
        [y, x - arm, z - 20 + y / 40, x + 70, z + rise]
        for y, (x, z) in zip(log.y[:120], log.pith, strict=False)
        for arm, rise in ((60, 25), (10, -50))
    ]
    log = replace(
        log,
        outline=log.outline * flutes,
        heartwood=log.heartwood * flutes,
        splits=splits,
    )
    return moved(log, shift=(310, 55, -120), slope=(0.004, -0.002))


def setup_with(tested, other=None, **more):
    """Three sizes, two off the lattice, in a grade under test and a cheaper one."""
    lengths = (2100, 2750, 3300, 3700)
    sizes = [(40, 100, "main", {}), (22, 75, "side", {"sawn_thickness": 23.4})]
    sizes.append((50, 50, "side", {"sawn_thickness": 52.4, "sawn_width": 52.4}))
    products = [
        product(t, w, role, grade, price, lengths, **sawn)
        for t, w, role, sawn in sizes
        for grade, price in (("tested", 300), ("any", 100))
    ]
    grades = {"tested": tested, "any": other or Grade(wane_width="50%")}
    return setup_of(*products, grades=grades, **more)


def tangled_case(measure):
    """Knots that bend, shrink, run along the log, or are single spheres."""
    rng = np.random.default_rng(3)
    knots = []
    for points in (1, 2, 3, 5) * 4:
        steps = rng.normal(0, (25, 90, 25), (points, 3))
        centres = np.cumsum(steps, axis=0) + np.array([0, rng.uniform(0, 3000), 0])
        path = np.column_stack([centres, rng.uniform(0, 40, points)])
        knots.append(Knot(path, rng.uniform(0, 150)))
    grades = {
        "A": Grade(face_knot=18, edge_dead_knot=7, edge_knot=21),
        "B": Grade(knot_clusters=[KnotCluster("20%+20", 400, "all")]),
        "C": Grade(knot_counts=[KnotCount(1, 6, "all", "metre")]),
    }
    grades = {name: replace(g, knot_measure=measure) for name, g in grades.items()}
    products = [
        product(30, 70, "side", grade, price, (900, 1500, 2400))
        for grade, price in (("A", 150), ("B", 120), ("C", 100))
    ]
    setup = setup_of(*products, grades=grades, search={"trim_step": 150})
    return cylinder(240, 3000, knots=knots), setup
