"""From a written pattern to the sections that a setup saws for it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flo_core.model.notation.cut_list import FIRST_SAW, SECOND_SAW, CutList, ListedCut
from flo_core.model.notation.words import (
    MarkedBlock,
    PatternText,
    Piece,
    is_size,
    read_centre,
    read_marked_block,
    read_offsets,
    read_pieces,
)
from flo_core.model.pattern import Cut
from flo_core.model.product import Product, Role, Section
from flo_core.model.setup import Setup
from flo_core.support.checks import nearest
from flo_core.support.errors import InputError, located
from flo_core.support.units import Units

_ANY_WIDTH = float("inf")
_LARGEST_COUNT = 12  # A first figure up to this may be a count, mistyped with an x.


class _Catalogue:
    """A setup's products by nominal size. Of two of one size, the first counts."""

    def __init__(self, setup: Setup, units: Units) -> None:
        self.line, self.units = setup.line, units
        by_size = {(p.role, p.thickness, p.width): p for p in reversed(setup.products)}
        self._products = [by_size[size] for size in sorted(by_size)]
        self.sizes = {size for _, *both in by_size for size in both}

    def of(self, role: Role, thickness: float | None = None) -> list[Product]:
        """By thickness, then the narrowest first."""
        return [
            product
            for product in self._products
            if product.role == role
            and (thickness is None or is_size(thickness, product.thickness))
        ]

    def is_cant(self, piece: Piece) -> bool:
        widths = (product.width for product in self.of("main"))
        return not piece.widths and any(is_size(piece.thickness, w) for w in widths)

    def listed(self, sizes: Iterable[float]) -> str:
        figures = ", ".join(map(self.units.size.figure, sorted(set(sizes))))
        return f"{figures} {self.units.size.name}" if figures else "none"

    def _lacking(self, role: Role, thickness: float, width: float | None) -> InputError:
        size, alike = self.units.size, self.of(role, thickness)
        if alike and width is not None:
            cause = f"the setup has no {role} product of"
            cause += (
                f" {self.units.section(thickness, width)}; at that thickness it has"
            )
            return InputError(f"{cause} {self.listed(p.width for p in alike)}")
        cause = f"the setup has no {role} product {size.text(thickness)} thick; it has"
        cause += f" {self.listed(product.thickness for product in self.of(role))}"
        count = round(size.number(thickness))
        if width and 1 < count <= _LARGEST_COUNT and self.of(role, width):
            cause += f". For {count} boards, write {count}*{size.figure(width)}"
        return InputError(cause)

    def _section(self, role: Role, thickness: float, width: float) -> Section:
        for product in self.of(role, thickness):
            if is_size(width, product.width):
                return product.section
        raise self._lacking(role, thickness, width)

    def main_section(self, piece: Piece, cant: float) -> Section:
        """As wide as its cant, or failing that the widest that the line allows."""
        if len(piece.widths) > 1:
            raise InputError("a main board has only one width")
        if any(width > cant and not is_size(width, cant) for width in piece.widths):
            size = self.units.section(piece.thickness, *piece.widths)
            raise InputError(f"{size} is wider than its cant, {self.listed([cant])}")
        if not piece.widths and self.line.narrow_main_boards:
            alike = self.of("main", piece.thickness)
            fitting = [p for p in alike if p.width < cant or is_size(cant, p.width)]
            if fitting:
                return fitting[-1].section
        return self._section("main", piece.thickness, *(piece.widths or [cant]))

    def side_cut(self, piece: Piece, room: float = _ANY_WIDTH) -> ListedCut:
        """A cut within `room`, a sawn width. If open, it holds the narrowest board."""
        size = self.units.size
        if piece.widths:
            own = [self._section("side", piece.thickness, w) for w in piece.widths]
            cut = ListedCut(tuple(own))
            if len({section.thickness for section in own}) > 1:
                raise InputError("the boards of one cut differ in sawn thickness")
        else:
            every = [product.section for product in self.of("side", piece.thickness)]
            if not every:
                raise self._lacking("side", piece.thickness, None)
            cut = ListedCut((every[0],), tuple(s for s in every if s.width <= room))
        kerfs = self.line.kerf_between_side_boards * (len(cut.sections) - 1)
        width = sum(section.width for section in cut.sections) + kerfs
        if width > room + 1e-6:
            cause = (
                f"the side cut of {size.text(piece.thickness)} needs a sawn width of"
            )
            raise InputError(
                f"{cause} {size.text(width)}, but the block has {size.text(room)}"
            )
        return cut

    def can_be_main(self, piece: Piece, cants: Sequence[float]) -> bool:
        try:
            return all(self.main_section(piece, cant) for cant in cants)
        except InputError:
            return False

    def can_be_side(self, piece: Piece, cants: Sequence[float]) -> bool:
        widths = [
            max(p.section.width for p in self.of("main") if is_size(cant, p.width))
            for cant in cants
        ]
        try:
            self.side_cut(piece, self.block_width(widths))
        except InputError:
            return False
        return True

    def block_width(self, widths: Sequence[float]) -> float:
        kerfs = self.line.kerf_between_main_cuts * (len(widths) - 1)
        return round(sum(widths) + kerfs, 1)


def _check_cant(piece: Piece, catalogue: _Catalogue) -> None:
    if not catalogue.is_cant(piece):
        widths = catalogue.listed(product.width for product in catalogue.of("main"))
        cause = f"the cant is {catalogue.listed([piece.thickness])} wide"
        raise InputError(f"{cause}, but the setup's main products are {widths} wide")


def _cant_range(pieces: Sequence[Piece], catalogue: _Catalogue) -> tuple[int, int]:
    """The first and the last cant: the largest figure, and neighbours like it."""
    if not pieces:
        raise InputError("needs the cant's width, as in 25/150/25")
    largest = max(piece.thickness for piece in pieces)
    cants = [
        n
        for n, piece in enumerate(pieces)
        if piece.thickness == largest
        or (catalogue.is_cant(piece) and not catalogue.of("side", piece.thickness))
    ]
    for piece in pieces[cants[0] : cants[-1] + 1]:
        if piece.widths:
            raise InputError(
                "needs the cant's width by itself, as in 25x100/150/25x100"
            )
        is_side = piece.thickness < largest and catalogue.of("side", piece.thickness)
        if is_side and not catalogue.is_cant(piece):
            raise InputError("has a side board between two cants")
        _check_cant(piece, catalogue)
    return cants[0], cants[-1]


def _main_depth(
    outwards: Sequence[Piece], cants: Sequence[float], catalogue: _Catalogue
) -> int:
    """How many of the pieces beyond the thickest the line cannot take as side cuts."""
    depth = max(
        (
            n
            for n, piece in enumerate(outwards, 1)
            if not catalogue.can_be_side(piece, cants)
            # One that can be neither is reported as a side board.
            and catalogue.of("main", piece.thickness)
        ),
        default=0,
    )
    most = catalogue.line.horizontal_cuts[1]
    while len(outwards) - depth > most and catalogue.can_be_main(
        outwards[depth], cants
    ):
        depth += 1
    return depth


def _marked(
    pieces: Sequence[Piece],
    cants: Sequence[float],
    catalogue: _Catalogue,
    centre: Sequence[int] = (),
) -> MarkedBlock:
    """Find a second saw's main boards. Those at the indices `centre` are among them."""
    if not pieces:
        raise InputError("needs the boards from bottom to top, as in 25 2*50 25")
    most = max(piece.thickness for piece in pieces)
    thickest = [n for n, piece in enumerate(pieces) if piece.thickness == most]
    possible = [n for n in thickest if catalogue.can_be_main(pieces[n], cants)]
    mains = [*centre, *possible] or thickest
    first, stop = min(mains), max(mains) + 1
    first -= _main_depth(pieces[:first][::-1], cants, catalogue)
    stop += _main_depth(pieces[stop:], cants, catalogue)
    stacks = [list(pieces[first:stop])] * len(cants)
    return MarkedBlock(list(pieces[:first]), stacks, list(pieces[stop:]))


def _cant(
    stack: Sequence[Piece], width: float, catalogue: _Catalogue
) -> tuple[Section, ...]:
    sections = tuple(catalogue.main_section(piece, width) for piece in stack)
    full = {p.section for p in catalogue.of("main") if is_size(width, p.width)}
    if not full.intersection(sections):
        thickest = max(stack)
        catalogue.main_section(Piece(thickest.thickness, (width,)), width)
        raise InputError(
            f"no board is as wide as its cant, {catalogue.listed([width])}"
        )
    return sections


def _cut_list(
    left: Sequence[Piece],
    cants: Sequence[float],
    right: Sequence[Piece],
    block: MarkedBlock,
    catalogue: _Catalogue,
) -> CutList:
    """`left` and `right` run from the block outwards."""
    sides: dict[Cut, tuple[ListedCut, ...]] = {}
    with located(FIRST_SAW):
        sides["left"] = tuple(map(catalogue.side_cut, left))
        sides["right"] = tuple(map(catalogue.side_cut, right))
    with located(SECOND_SAW):
        stacks = block.stacks * len(cants) if len(block.stacks) == 1 else block.stacks
        if len(stacks) != len(cants):
            cause = f"lists the boards of {len(stacks)} cants"
            raise InputError(f"{cause}, but the first saw cuts {len(cants)}")
        mains = [_cant(*both, catalogue) for both in zip(stacks, cants, strict=True)]
        room = catalogue.block_width([max(s.width for s in cant) for cant in mains])
        sides["bottom"] = tuple(catalogue.side_cut(p, room) for p in block.below[::-1])
        sides["top"] = tuple(catalogue.side_cut(p, room) for p in block.above)
    return CutList(tuple(mains), sides)


def _saw_by_saw(text: PatternText, catalogue: _Catalogue) -> CutList:
    known = (catalogue.units.size, catalogue.sizes)
    with located(FIRST_SAW):
        pieces = read_pieces(text.first_saw, *known)
        first, last = _cant_range(pieces, catalogue)
    cants = [piece.thickness for piece in pieces[first : last + 1]]
    with located(SECOND_SAW):
        block = read_marked_block(text.second_saw, *known) or _marked(
            read_pieces(text.second_saw, *known), cants, catalogue
        )
    return _cut_list(pieces[:first][::-1], cants, pieces[last + 1 :], block, catalogue)


def _centre_and_sides(text: PatternText, catalogue: _Catalogue) -> CutList:
    known = (catalogue.units.size, catalogue.sizes)
    with located("centre"):
        centre = read_centre(text.centre, *known)
        cant = max(width for piece in centre for width in piece.widths)
        _cant(centre, cant, catalogue)
    with located(FIRST_SAW):
        upright = read_pieces(text.first_saw, *known)
    with located(SECOND_SAW):
        flat = read_pieces(text.second_saw, *known)
        middle = range(len(flat), len(flat) + len(centre))
        block = _marked([*flat[::-1], *centre, *flat], [cant], catalogue, middle)
    return replace(_cut_list(upright, [cant], upright, block, catalogue), is_alike=True)


def parse_pattern(
    text: PatternText, setup: Setup, units: Units | None = None
) -> CutList:
    """Read a pattern in either form. Its figures are in `units`, or the setup's.

    Raises `InputError`, with the cell as its place, if the text cannot be read or names
    a size that the setup lacks. The line's limits are not checked.
    """
    catalogue = _Catalogue(setup, units or setup.display)
    read = _centre_and_sides if text.centre.strip() else _saw_by_saw
    cuts = read(text, catalogue)
    with located("offsets"):
        offsets = read_offsets(text.offsets, catalogue.units.size)
        for name in offsets.keys() - set(cuts.movable):
            cause = f"the pattern has no '{name}' to move"
            raise InputError(f"{cause}; the nearest is '{nearest(name, cuts.movable)}'")
    return replace(cuts, offsets=offsets)
