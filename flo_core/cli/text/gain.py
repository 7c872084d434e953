"""Today against best, as people read it in a terminal."""

from flo_core.cli.console import print_table
from flo_core.model.library import Library
from flo_core.reports.gains.words import NO_YEARLY_VOLUME, GainWords, rounded


def _print_classes(words: GainWords) -> None:
    headings = [words.units.size.heading("Class"), ">Logs", "Today", "Best"]
    headings += [">Earns now", ">Best earns", ">Gain", ">95% interval"]
    rows = [
        [
            words.class_name(own),
            f"{own.in_yard:,}",
            words.pattern_name(own.today.boards),
            words.pattern_name(own.best.boards),
            words.per_volume(own.earned.before),
            words.per_volume(own.earned.after),
            words.per_volume(own.earned.gain.value, "+"),
            words.volume_interval(own.earned.gain),
        ]
        for own in words.gains.classes
    ]
    if words.yearly_volume:
        headings.append(f">{words.year_unit}")
        for row, own in zip(rows, words.gains.classes, strict=True):
            row.append(words.per_year(own.part.value))
    print(f"\nThe {words.earning} of each class, in {words.volume_unit} of log:")
    print_table(headings, rows)


def _print_mix(words: GainWords) -> None:
    print(f"\nThe mix of boards, in {words.mix_unit}:")
    grades = [shift for shift in words.gains.mix if shift.grade]
    print_table(
        ["Grade or size", ">Today", ">Best", ">Shift"],
        (
            [
                words.mix_name(shift),
                rounded(words.boards(shift.volume.before), ""),
                rounded(words.boards(shift.volume.after), ""),
                rounded(words.boards(shift.volume.gain.value)),
            ]
            for shift in (*grades, *words.size_shifts())
        ),
    )
    print(words.mix_sentence())


def print_gains(library: Library) -> None:
    """Print the gains in all, by class and in the mix, and what they rest on."""
    words = GainWords(library)
    for headline in words.headlines():
        details = "; ".join(filter(None, (headline.interval, headline.detail)))
        print(f"{headline.name}: {headline.figure} ({details})")
    print(words.verdict())
    for warning in words.warnings():
        print(f"Warning: {warning}")
    _print_classes(words)
    if limits := words.new_limits():
        print(f"The new classes would start at {limits}.")
    _print_mix(words)
    print("\n" + "\n".join(words.basis()))
    if not words.yearly_volume:
        print(NO_YEARLY_VOLUME, "Its key is yearly_volume, in [money].")
