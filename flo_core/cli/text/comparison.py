"""A comparison as people read it in a terminal."""

from flo_core.cli.console import print_table
from flo_core.studies.comparison.data import Comparison, Side
from flo_core.studies.comparison.export import mix_rows
from flo_core.support.wording import counted

_MOST_DIFFERENCES = 25


def _print_differences(comparison: Comparison) -> None:
    rows = comparison.named_differences
    if not rows:
        print("The contenders are the same in every setting.\n")
        return
    names = [f">{side.name}" for side in comparison.sides]
    print_table(["What differs", *names], rows[:_MOST_DIFFERENCES])
    if len(rows) > _MOST_DIFFERENCES:
        print(f"and {len(rows) - _MOST_DIFFERENCES:,} more, which --export lists")
    print()


def _summary_cells(comparison: Comparison, side: Side) -> dict[str, str]:
    is_baseline = side is comparison.sides[0]
    value = comparison.units.money_heading(comparison.value_name.capitalize())
    cells = {
        "": comparison.side_name(side),
        f">{value}": f"{side.mean:.2f}",
        ">Difference": "baseline" if is_baseline else side.gain_text,
    }
    gains = {f">Per {comparison.units.solid_volume.name}": comparison.volume_gain_text}
    if comparison.yearly_volume:
        gains[">A year"] = comparison.yearly_gain_text
    cells |= {name: "" if is_baseline else text(side) for name, text in gains.items()}
    if _has_shares(comparison):
        share = side.share_of_optimum
        cells[">Of optimum"] = "" if share is None else f"{share:.1%}"
    cells[">Recovery"] = f"{side.recovery:.1%}"
    if not comparison.setting:  # A study shares its maps, so its times say little.
        cells[">Seconds"] = f"{side.seconds:.1f}"
    return cells


def _has_shares(comparison: Comparison) -> bool:
    return any(side.share_of_optimum is not None for side in comparison.sides)


def print_comparison(comparison: Comparison) -> None:
    """Print what differs, what each side earns, and the mix of grades and sizes."""
    sides = comparison.by_level
    logs = counted(len(comparison.logs), "log")
    print(f"Mean {comparison.value_name} of {logs}, with 95% intervals.")
    if comparison.is_expected:
        print("All are valued on the same draws, which also give recovery and mixes.")
    if _has_shares(comparison):
        print("'Of optimum' is nominal value, over the best at the setup's steps.")
    for warning in comparison.warnings:
        print(f"Warning: {warning}")
    print()
    summary = [_summary_cells(comparison, side) for side in sides]
    print_table(list(summary[0]), [list(cells.values()) for cells in summary])
    print()
    if comparison.conclusion:
        print(comparison.conclusion, end="\n\n")
    if not comparison.setting:
        _print_differences(comparison)
    names = [f">{side.name.removeprefix(f'{comparison.setting} = ')}" for side in sides]
    units = comparison.units
    mixes = {
        "Grade": [side.grade_mix for side in sides],
        "Size": [side.size_mix for side in sides],
    }
    for title, own in mixes.items():
        rows = (
            [name, *(f"{volume:.{1 if units.is_inches else 3}f}" for volume in volumes)]
            for name, volumes in mix_rows(own, units)
        )
        print_table([f"{title}, {units.board_volume.name}", *names], rows)
        print()
