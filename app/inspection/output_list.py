"""A table of what comes out, by size and grade."""

from collections.abc import Mapping, Sequence

from app.widgets.listing import Heading, Listing, ListRow
from flo_core.model.output import OutputRow
from flo_core.reports import palette
from flo_core.support.units import METRIC, Units

_PIECES, _VOLUME, _VALUE = 2, 3, 5


def _headings(units: Units, rows: Sequence[OutputRow]) -> list[Heading]:
    sizes = (units.section(row.thickness, row.width) for row in rows)
    grade = max((row.grade[:12] for row in rows), key=len, default="")
    volume = units.board_volume
    return [
        Heading("Size", max(sizes, key=len, default="0"), hint="As it is sold"),
        Heading("Grade", f"000{grade}"),
        Heading("Pieces", "000.0", ",.1f", "On average"),
        Heading(volume.name, "00.000", ",.1f" if units.is_inches else ",.3f"),
        Heading("Share", "00.0%", ".1%", "Of the boards' volume"),
        Heading(units.currency or "Value", "0,000.00", ",.2f", "What they sell for"),
    ]


class OutputList(Listing):
    """The largest share first. Ctrl+C copies all of its columns."""

    def __init__(self, empty_text: str) -> None:
        super().__init__(_headings(METRIC, ()), empty_text)
        self.show_as_room_allows((_VOLUME, _PIECES, _VALUE))
        self.horizontalHeader().setStretchLastSection(True)

    def show_rows(
        self, rows: Sequence[OutputRow], units: Units, colours: Mapping[str, str]
    ) -> None:
        total = sum(row.volume for row in rows)
        self.set_headings(_headings(units, rows))
        self.fill(
            ListRow(
                (row.thickness, row.width, row.grade),
                (
                    units.section(row.thickness, row.width),
                    row.grade,
                    row.pieces,
                    units.board_volume.number(row.volume),
                    row.volume / total,
                    row.value,
                ),
                swatch=(1, colours.get(row.grade, palette.UNGRADED)),
            )
            for row in sorted(rows, key=lambda row: -row.volume)
            if row.volume
        )
