"""Build a log and a setup from numbers, saw the log, and ask why a board is not A."""

import numpy as np

import flo_core as flo

# A round log of 4 m that tapers from 250 to 220 mm, with one branch of 30 mm.
y = np.linspace(0, 4000, 81)
radii = np.linspace(125, 110, len(y))
branch = flo.Knot([[0, 2000, 0, 10], [0, 2040, 118, 30]])  # x, y, z and diameter
log = flo.Log(
    "my log",
    y,
    pith=np.zeros((len(y), 2)),
    outline=np.outer(radii, np.ones(72)),
    knots=[branch],
)

setup = flo.Setup(
    products=[
        flo.Product("main", 50, 150, lengths=[4000], grade="A", price=300),
        flo.Product("main", 50, 150, lengths=[4000], grade="B", price=180),
        flo.Product("side", 22, 100, lengths=[3000, 4000], grade="B", price=150),
    ],
    grades={
        "A": flo.Grade(face_knot=12, edge_knot=12, knot_measure="mean"),
        "B": flo.Grade(wane_width=10, wane_depth=5),
    },
    line=flo.Line(kerf=4),
    search=flo.SearchSettings(rotation_step=30),
)

result = flo.optimize(log, setup)
print(flo.summary_text(result))

for number, board in enumerate(result.boards, 1):
    for verdict in flo.explain_board(log, setup, result, board)[:1]:
        offer = verdict.offer
        print(
            f"Board {number} is not grade {offer.product.grade} at {offer.length} mm:"
        )
        print("   ", verdict.failures[0].text)

# The V-Map is an array: the value of a 50 × 150 board at each place in the log.
maps = flo.value_maps(log, setup, result.placement.rotation)
values = maps.of(flo.Section("main", 50, 150))
print(f"It fits at {np.count_nonzero(values)} places, for at most {values.max():.2f}.")

flo.write_cards(flo.Card(result, setup, log), "card.pdf")
