"""What would make a gain over today's patterns less than it seems."""

from dataclasses import replace

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.model.library import FixedPattern
from flo_core.model.library.gains import Gains
from flo_core.model.line import limit_name
from flo_core.model.setup import Setup
from flo_core.support.notes import Note
from flo_core.support.wording import counted

_MANY_GENERATED = 0.25  # of the judging logs


def _is_lopsided(setup: Setup, pattern: FixedPattern) -> bool:
    mirrored = replace(setup.line, mirrored=True)
    own = layout_faults(pattern.boards, setup.line)
    return len(layout_faults(pattern.boards, mirrored)) > len(own)


def gain_notes(setup: Setup, gains: Gains) -> list[Note]:
    """Warnings that belong beside the gain."""
    notes = []
    if gains.generated > _MANY_GENERATED * gains.judged:
        text = (
            f"The classes had too few logs, so {gains.generated} of the"
            f" {gains.judged} that judged are generated like them. Bring more logs"
            " before you rely on the gain."
        )
        notes.append(Note(text, "topped-up", "warning"))
    today = [own.today for own in gains.classes]
    if broken := [keys for p in today if (keys := broken_limits(setup, p.boards))]:
        names = dict.fromkeys(limit_name(key) for own in broken for key in own)
        limits = counted(len(names), "limit")
        text = (
            f"The best patterns keep to {limits} of the line that {len(broken)} of"
            f" today's do not ({', '.join(names)}). Check the setup."
        )
        notes.append(Note(text, "limits-broken", "warning"))
    is_mirrored_today = not any(_is_lopsided(setup, pattern) for pattern in today)
    if is_mirrored_today and any(_is_lopsided(setup, c.best) for c in gains.classes):
        text = (
            "Today's patterns are symmetric, and some of the best are not. If the line"
            " cannot saw those, set mirrored in the setup and compare again."
        )
        notes.append(Note(text, "not-mirrored", "warning"))
    return notes
