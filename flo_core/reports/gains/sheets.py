"""Today against best, as tables for a spreadsheet."""

from flo_core.io.tables.spreadsheet import Sheet
from flo_core.model.library import Library
from flo_core.model.library.gains import Change
from flo_core.reports.gains.words import GainWords
from flo_core.reports.ideal_sheets import Row, sheet_of, size_cells

GAIN_SHEETS = ("Gain", "Gain by class", "Shift of the mix", "New limits", "Basis")


def _earned_cells(words: GainWords, change: Change, share: float = 1) -> Row:
    price, gain = words.units.solid_price, change.gain
    low, high = gain.interval or (None, None)
    figures = {
        "Before": change.before,
        "After": change.after,
        "Gain": gain.value,
        "95% interval from": low,
        "95% interval to": high,
    }
    row: Row = {
        price.heading(name): None if figure is None else price.number(figure)
        for name, figure in figures.items()
    }
    if words.yearly_volume:
        row[f"Gain ({words.year_unit})"] = gain.value * share * words.yearly_volume
    return row


def gain_sheets(library: Library) -> list[Sheet]:
    """The tables of `GAIN_SHEETS`."""
    words = GainWords(library)
    gains, units = words.gains, words.units
    changes = filter(None, (gains.patterns, gains.limits, gains.together))
    totals: list[Row] = [
        {"Change": headline.name, **_earned_cells(words, change)}
        for headline, change in zip(words.headlines(), changes, strict=True)
    ]
    classes: list[Row] = [
        {
            **size_cells(units, {"From": own.lower, "Below": own.upper}),
            "Logs": own.in_yard,
            "Share of volume (%)": 100 * own.share,
            "Today's pattern": words.pattern_name(own.today.boards),
            "Best pattern": words.pattern_name(own.best.boards),
            **_earned_cells(words, own.earned, own.share),
        }
        for own in gains.classes
    ]
    mix: list[Row] = [
        {
            "By": "grade" if shift.grade else "size",
            "Name": words.mix_name(shift),
            f"Today ({words.mix_unit})": words.boards(shift.volume.before),
            f"Best ({words.mix_unit})": words.boards(shift.volume.after),
            "Shift": words.boards(shift.volume.gain.value),
            "Standard error": shift.volume.stderr and words.boards(shift.volume.stderr),
        }
        for shift in gains.mix
    ]
    limits: list[Row] = [
        size_cells(units, {"From": entry.diameter})
        | {"Pattern": words.pattern_name(entry.pattern.boards)}
        for entry in gains.resorted
    ]
    basis: list[Row] = [{"Note": line} for line in (*words.warnings(), *words.basis())]
    tables = zip(GAIN_SHEETS, (totals, classes, mix, limits, basis), strict=True)
    return [sheet_of(name, rows) for name, rows in tables if rows]
