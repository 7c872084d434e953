"""A log and how it is laid, in the same words in the terminal, pictures and cards."""

from flo_core.model.log import Log
from flo_core.model.pattern import Placement
from flo_core.model.result import Result
from flo_core.reports import balance
from flo_core.support.units import Units

_PLAIN_SWEEP = 2  # mm per m; a straighter log has no horns to go by


def size_text(log: Log, units: Units) -> str:
    """``240 to 275 mm across, 4000 mm long, 0.209 m³``."""
    shape = log.shape
    small = units.diameter.figure(shape.small_end_diameter)
    large = units.diameter.text(shape.large_end_diameter)
    volume = units.solid_volume.text(shape.volume, 2 if units.is_inches else 3)
    return f"{small} to {large} across, {units.length.text(log.length)} long, {volume}"


def scanner_text(result: Result) -> str:
    """``Chosen by shape; generated knots``. Empty for a result that does not say."""
    scanners = {"ct": "Chosen by CT", "shape": "Chosen by shape"}
    scanner, knots = result.run.get("scanner"), result.run.get("knots")
    if scanner not in scanners:
        return ""
    if knots == "none":
        return "Chosen without data on knots"
    return f"{scanners[scanner]}; {knots} knots"


def american_recovery(
    board_volume: float, log_volume: float, doyle: float, international: float
) -> dict[str, str]:
    """The recovery factor, and the overrun on each log scale's board feet."""
    factor = balance.recovery_factor(board_volume, log_volume)
    figures = {"Recovery factor": f"{factor:.2f} bd ft/ft³"}
    for name, scale in (("Doyle", doyle), ("International ¼", international)):
        if (share := balance.overrun(board_volume, scale)) is not None:
            figures[f"Overrun on {name}"] = f"{share:+.0%}"
    return figures


def recovery_lines(log: Log, result: Result, units: Units) -> list[str]:
    """Sentences on how much of a log becomes boards, on average over any draws."""
    shape, volume = log.shape, result.output_volume
    boards = units.board_volume.text(volume, 1 if units.is_inches else 3)
    share = volume / shape.volume
    lines = [f"Recovery {share:.1%}: {boards} of boards, at the sizes that are sold."]
    if units.is_inches:
        size = (shape.small_end_diameter, log.length)
        scales = (balance.doyle_scale(*size), balance.international_scale(*size))
        figures = american_recovery(volume, shape.volume, *scales)
        lines.append(" ".join(f"{name} {text}." for name, text in figures.items()))
    return lines


def clockwise_turn(degrees: float) -> float:
    """The shorter way to make a turn: from -180, which is anticlockwise, to 180."""
    return round(180 - (180 - degrees) % 360, 1)


def _turn_words(degrees: float) -> str:
    turn = clockwise_turn(degrees)
    return f"{abs(turn):g}° {'anticlockwise' if turn < 0 else 'clockwise'}"


def viewed_end(log: Log | None) -> str:
    """Pictures have x to the right and z up, so they look along y, from its start."""
    if log is None:
        return "the scan's first end"
    return "the large end" if log.shape.is_butt_first else "the small end"


def turn_text(placement: Placement, log: Log | None) -> str:
    """Which way to turn the log. That is against the turn of the pattern's frame."""
    if clockwise_turn(placement.rotation) == 0:
        text = "Do not turn the log: saw it as it lay in the scanner."
    else:
        text = (
            f"Seen from {viewed_end(log)}, turn the log"
            f" {_turn_words(placement.rotation)} from how it lay in the scanner."
        )
    if log is not None and log.shape.sweep >= _PLAIN_SWEEP:
        off = round(placement.rotation - log.shape.horns_down)
        way = f"{_turn_words(off)} from horns down" if off % 360 else "horns down"
        text += f" It then lies {way}."
    return text


def curve_text(placement: Placement, log: Log | None, units: Units) -> str:
    """Empty for a pattern that is sawn straight."""
    if not placement.bow:
        return ""
    way = "upwards" if placement.bow > 0 else "downwards"
    bow = units.size.text(abs(placement.bow))
    text = f"Main, bottom and top boards follow a curve that bows {bow} {way}"
    if log is not None:
        radius = log.length**2 / (8000 * abs(placement.bow))
        text += f", a radius of {units.log_length.text(radius, 0)}"
    return f"{text}."
