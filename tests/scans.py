"""What scanners would write for a log whose true shape is known."""

import io

import numpy as np
import tifffile
import trimesh
from scipy.spatial.transform import Rotation

from flo_core.model.geometry import polygons


def surface(log):
    """Shape (slices, radii, 3): the corners of a log's outline."""
    x, z = polygons(log.pith, log.outline)
    return np.stack([x, np.broadcast_to(log.y[:, None], x.shape), z], axis=-1)


def tumbled(points, seed):
    """The points turned any way, and moved far from the origin."""
    rotation = Rotation.random(random_state=seed)
    return rotation.apply(points) + np.array([5000, -800, 12000])


def rough_cloud(log, seed, count=30_000):
    """Noisy points with sawn ends, holes, an unseen underside, dust and a chain."""
    rng = np.random.default_rng(seed)
    grid = surface(log)
    slices, radii = grid.shape[:2]
    seen = np.ones((slices, radii), bool)
    seen[:, : radii // 8] = False
    seen[slices // 3 : slices // 3 + 20] = False
    seen[slices // 2 : slices // 2 + 60, radii // 2 : 3 * radii // 4] = False
    bark = rng.permutation(grid[seen])[:count]
    ends = []
    for end in (0, -1):
        centre, rim = grid[end].mean(axis=0), rng.choice(grid[end], count // 50)
        ends.append(centre + (rim - centre) * np.sqrt(rng.random((len(rim), 1))))
    low, high = bark.min(axis=0) - 300, bark.max(axis=0) + 300
    dust = rng.uniform(low, high, (count // 30, 3))
    under = log.outline.max() + 60
    chain = rng.uniform((under, low[1], 0), (under + 15, high[1], 20), (count // 15, 3))
    points = np.concatenate([bark, *ends, dust, chain])
    return tumbled(points + rng.normal(0, 0.7, points.shape), seed)


def closed_mesh(log, seed, every=10):
    """A triangle mesh of some of a log's slices, with both ends closed."""
    grid = surface(log)
    grid = grid[np.unique(np.append(np.arange(0, len(grid), every), len(grid) - 1))]
    centres = np.broadcast_to(grid[[0, -1]].mean(axis=1)[:, None], (2, *grid.shape[1:]))
    grid = np.concatenate([centres[:1], grid, centres[1:]])
    index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    a, b = index[:-1], index[1:]
    c, d = np.roll(a, -1, axis=1), np.roll(b, -1, axis=1)
    faces = np.concatenate([np.stack([a, b, c], -1), np.stack([c, b, d], -1)])
    points = tumbled(grid.reshape(-1, 3), seed)
    return trimesh.Trimesh(points, faces.reshape(-1, 3), process=False)


def infolog_pages(log, scale=0.1):
    """A log as the pages of an InfoLog file, with contours in units of `scale` mm."""

    def contours(radii):
        rows = polygons(log.pith, radii).transpose(1, 0, 2) / scale
        return np.rint(rows).reshape(2 * len(log.y), -1).astype(np.int16)

    knots = np.zeros((len(log.knots), 11))
    for index, knot in enumerate(log.knots):
        ends = knot.path[[0, -1]][:, [0, 2, 1]].ravel()
        knots[index, :9] = index, *ends, knot.dead_from or 0, knot.path[-1, 3] / 2
    return {
        "pith": np.rint(log.pith * 10).astype(np.int16),
        "knots": np.array(knots, np.float32),
        "border": contours(log.outline),
        "sapwood": contours(log.heartwood),
    }


def tiff_bytes(pages, **options):
    """A TIFF whose pages are named by the PageName tag."""
    content = io.BytesIO()
    with tifffile.TiffWriter(content) as tiff:
        for name, page in pages.items():
            tiff.write(page, extratags=[(285, "s", 0, name)], metadata=None, **options)
    return content.getvalue()
