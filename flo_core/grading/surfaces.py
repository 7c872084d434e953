"""The four long surfaces of a board."""

from typing import NamedTuple

from flo_core.model.pattern import Board, Placement, turned


class Surface(NamedTuple):
    """A long surface, in mm in the board's frame.

    It lies where the other coordinate equals `plane`, and runs from `start` for
    `width` along coordinate `axis`: 0 for x, 1 for z.
    """

    name: str
    kind: str  # face or edge
    axis: int
    plane: float
    start: float
    width: float

    def __str__(self) -> str:
        return f"{self.name} {self.kind}"

    def point(self, across: float) -> tuple[float, float]:
        """The (x, z) that lies `across` mm from the surface's start."""
        along = self.start + across
        return (along, self.plane) if self.axis == 0 else (self.plane, along)


def surface_kinds(dx: float, dz: float, upright: bool) -> tuple[str, str]:
    """The kinds of a board's horizontal and of its vertical surfaces."""
    faces_are_horizontal = dx > dz or (dx == dz and not upright)
    return ("face", "edge") if faces_are_horizontal else ("edge", "face")


def board_surfaces(board: Board) -> tuple[Surface, ...]:
    """Bottom, top, left and right, as the pattern's frame sees them."""
    flat, steep = surface_kinds(board.dx, board.dz, board.is_upright)
    return (
        Surface("bottom", flat, 0, board.z, board.x, board.dx),
        Surface("top", flat, 0, board.z + board.dz, board.x, board.dx),
        Surface("left", steep, 1, board.x, board.z, board.dz),
        Surface("right", steep, 1, board.x + board.dx, board.z, board.dz),
    )


def board_frame(placement: Placement, board: Board) -> Placement:
    """The pattern's frame with the board's own skew folded in."""
    if board.slope == (0, 0):
        return placement
    skew = turned(board.slope, placement.rotation)
    slope = (placement.slope[0] + skew[0], placement.slope[1] + skew[1])
    return Placement(placement.rotation, placement.origin, slope)
