"""Compare maps, patterns and bounds with another checkout's, on random cases.

    git worktree add ../release 04816d1
    python benchmarks/compare_with_release.py ../release --cases 100

The cases use only what that release has. Values that were corrected on purpose stay
out of them: logs lie butt first, and wane_length never stands alone.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import flo_core
from flo_core.maps.factory import make_maps
from flo_core.model.grade import Grade, KnotCount
from flo_core.model.line import Line, SawingErrors
from flo_core.model.pattern import View
from flo_core.model.product import Product
from flo_core.model.setup import SearchSettings, Setup


def random_grade(rng: np.random.Generator) -> Grade:
    per = str(rng.choice(["length", "metre"]))
    rules: dict[str, Any] = {
        "wane_depth": f"{rng.integers(5, 40)}%",
        "wane_length": int(rng.integers(10, 60)),
        "face_knot": f"10%+{rng.integers(5, 30)}",
        "edge_knot": int(rng.integers(10, 30)),
        "face_dead_knot": int(rng.integers(0, 20)),
        "edge_dead_knot": "40%",
        "knot_counts": (KnotCount(int(rng.integers(2, 7)), 8, "all", per),),
        "heartwood": int(rng.integers(10, 70)),
        "pith_length": int(rng.integers(0, 900)),
        "pith_free": True,
        "split_length": int(rng.integers(0, 400)),
    }
    chosen = {key: limit for key, limit in rules.items() if rng.uniform() < 0.3}
    return Grade(wane_width=int(rng.integers(0, 15)), **chosen)


def random_setup(rng: np.random.Generator) -> Setup:
    """Half are on the lattice."""
    extra = float(rng.choice([0, 0.4]))
    grades = {name: random_grade(rng) for name in "ABC"}
    lengths = tuple(range(2400, 4900, int(rng.choice([300, 600, 1200]))))
    products = []
    for role, least, most in (("main", 30, 60), ("side", 16, 30)):
        for _ in range(3):
            thickness, width = (
                int(rng.integers(least, most)),
                int(rng.integers(60, 170)),
            )
            for name in grades:
                price = int(rng.integers(60, 300))
                size = (thickness + extra, width + extra)
                products.append(Product(role, *size, lengths, name, price))  # type: ignore[arg-type]
    line = Line(
        kerf=3 + extra,
        main_cuts=(1, int(rng.integers(1, 4))),
        boards_per_side_cut=int(rng.integers(1, 3)),
        narrow_main_boards=bool(rng.integers(2)),
        symmetric_side_cuts=rng.uniform() < 0.2,
        centre_cut=rng.uniform() < 0.2,
    )
    search = SearchSettings(rotation_step=90, trim_step=int(rng.choice([100, 300])))
    return Setup(tuple(products), grades, line, search, SawingErrors())


def fingerprint(seed: int) -> dict[str, Any]:
    """All that one case gives, in the checkout that this process has imported."""
    rng = np.random.default_rng(seed)
    setup = random_setup(rng)
    size = int(rng.integers(160, 320)), int(rng.integers(3000, 5200))
    log, view = flo_core.generate_log(seed, *size), View(float(rng.uniform(0, 360)))
    maps = make_maps(log, setup, "vmap").at(view)
    result = flo_core.optimize(log, setup, valuation="vmap", threads=1)
    is_on_lattice = setup.line.kerf == 3
    return {
        "maps": hashlib.sha256(
            maps.flat.tobytes() + maps.upright.tobytes()
        ).hexdigest(),
        "pattern": repr(
            (result.placement and result.placement.rotation, result.boards)
        ),
        "bound": [result.bound, result.proven] if is_on_lattice else None,
        "draws": result.draws,
    }


def fingerprints_of(checkout: Path, cases: int) -> list[dict[str, Any]]:
    command = [sys.executable, str(Path(__file__).resolve()), "--cases", str(cases)]
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    output = subprocess.check_output(command, cwd=checkout, env=environment)
    return list(json.loads(output))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", type=Path, help="its checkout")
    parser.add_argument("--cases", type=int, default=100)
    arguments = parser.parse_args()
    if arguments.release is None:
        print(json.dumps([fingerprint(seed) for seed in range(arguments.cases)]))
        return 0
    theirs = fingerprints_of(arguments.release, arguments.cases)
    ours = fingerprints_of(Path(__file__).parents[1], arguments.cases)
    for part in ours[0]:
        differing = [n for n, case in enumerate(ours) if case[part] != theirs[n][part]]
        print(f"{part}: {len(differing)} of {len(ours)} cases differ", *differing)
    return int(ours != theirs)


if __name__ == "__main__":
    sys.exit(main())
