"""What better patterns add: in all, in each class, and in the mix of boards."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.library.pattern_picture import Drawn, PatternPicture, marks_text
from app.widgets.controls import (
    ElidedLabel,
    column,
    holding,
    label,
    row,
    scrolling,
    splitter,
    stacked,
    tabs,
)
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import FigureTile, Notice, Panel
from flo_core.model.library import Library
from flo_core.model.library.gains import ClassGain
from flo_core.reports.gains.words import GainWords, is_clear
from flo_core.support.estimates import Estimate

_INVITATION = (
    "Choose the library that holds the mill's own patterns, and press Compare. Your"
    " logs are then sawn twice in the computer: with those patterns, and with the best."
)
_NO_YEAR = "For the gain per year, state the logs per year in the setup's money."
_CAPTIONS = ("New patterns, today's classes", "New class limits add", "Both together")


def _tone(gain: Estimate) -> str:
    return ("good" if gain.value > 0 else "bad") if is_clear(gain) else "muted"


def _class_headings(words: GainWords | None) -> list[Heading]:
    unit = words.volume_unit if words else "per m³"
    headings = [
        Heading("Class"),
        Heading("Logs", "00,000", ",d"),
        Heading(f"Today\n{unit}", "000.00", ",.2f", "What it earns now"),
        Heading(f"Best\n{unit}", "000.00", ",.2f", "What the best pattern earns"),
        Heading(f"Gain\n{unit}", "+00.00", "+z,.2f", "Grey if it could be chance"),
        Heading("95% interval", "+00.00 to +00.00", "s"),
    ]
    if words and words.yearly_volume:
        headings.append(Heading(f"Gain\n{words.year_unit}", "+0,000,000", "+z,.0f"))
    return headings


def _class_line(words: GainWords, number: int, own: ClassGain) -> ListRow:
    earned, price = own.earned, words.units.solid_price
    cells = [
        words.class_name(own),
        own.in_yard,
        *map(price.number, (earned.before, earned.after, earned.gain.value)),
        words.volume_interval(earned.gain),
    ]
    if words.yearly_volume:
        cells.append(words.yearly(own.part.value))
    tone = _tone(earned.gain)
    return ListRow(number, cells, tone="" if tone == "good" else tone)


def _mix_headings() -> tuple[Heading, ...]:
    return (
        Heading("Grade or size"),
        Heading("Today", "0,000,000", ",.0f"),
        Heading("Best", "0,000,000", ",.0f"),
        Heading("Shift", "+000,000", "+z,.0f", "Grey if it could be chance"),
    )


def _mix_lines(words: GainWords) -> list[ListRow]:
    grades = [shift for shift in words.gains.mix if shift.grade]
    lines = []
    for number, shift in enumerate((*grades, *words.size_shifts())):
        own = shift.volume
        figures = map(words.boards, (own.before, own.after, own.gain.value))
        tone = "" if is_clear(own.gain) else "muted"
        lines.append(ListRow(number, (words.mix_name(shift), *figures), tone=tone))
    return lines


class GainView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._library: Library | None = None
        self.figures = [FigureTile(caption) for caption in _CAPTIONS]
        self._details = [ElidedLabel("", "muted") for _ in _CAPTIONS]
        self.verdict = label("", wrap=True)
        self.notice = Notice()
        self.classes = Listing(_class_headings(None), "Each class's gain shows here.")
        self.pictures = [PatternPicture(has_key=False) for _ in range(2)]
        self._names = [ElidedLabel(), ElidedLabel()]
        self._marks = label("", "muted", wrap=True)
        self._class_title = ElidedLabel("Patterns", "title")
        self.mix = Listing(_mix_headings(), "What there would be to sell shows here.")
        self._mix_remark = label("", "muted", wrap=True)
        self.basis = label("", wrap=True)
        self.tabs = tabs(("Shift of the mix", "What it rests on"))

        leading = row(
            *(
                column(*two, gap=0)
                for two in zip(self.figures, self._details, strict=True)
            )
        )
        pair = row()
        for title, picture, name in zip(
            ("Today", "Best"), self.pictures, self._names, strict=True
        ):
            heading = label(title)
            for caption in (heading, name):
                caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
            side = column(heading, picture, name, gap=2)
            side.setStretch(1, 1)
            pair.addLayout(side, 1)
        pages = (
            holding(column(self._mix_remark, self.mix)),
            scrolling(column(self.basis, None)),
        )
        lower = Panel().add(self.tabs).add(stacked(self.tabs, pages), stretch=1)
        upper = Panel(self._class_title).add(pair, stretch=1).add(self._marks)
        right = splitter(
            "gain.right", [(upper, 310, 1), (lower, 210, 1)], vertical=True
        )
        by_class = Panel("By class").add(self.classes, stretch=1)
        columns = splitter("gain.columns", [(by_class, 580, 1), (right, 520, 1)])
        layout = column(Panel().add(leading, self.verdict, self.notice), columns)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.classes.chosen.connect(self._show_class)

    def show_gains(self, library: Library | None, outdated: str = "") -> None:
        """`library` has `gains`, if it is given."""
        self._library = library
        words = GainWords(library) if library else None
        headlines = words.headlines() if words else []
        for number, figure in enumerate(self.figures):
            if number < len(headlines):
                headline = headlines[number]
                figure.set(headline.figure, headline.interval, _tone(headline.gain))
                figure.grey_out(not is_clear(headline.gain))
                self._details[number].setText(headline.detail)
            else:
                figure.set(detail="not searched for" if words else "")
                self._details[number].setText("")
        self.classes.fill(())
        self.classes.set_headings(_class_headings(words))
        if words is None:
            self.verdict.setText(_INVITATION)
            self.notice.say("")
            self.mix.fill(())
            for text in (self._mix_remark, self.basis):
                text.setText("")
        else:
            self._show_words(words, outdated)
        self._show_class()

    def _show_words(self, words: GainWords, outdated: str) -> None:
        classes = words.gains.classes
        year = "" if words.yearly_volume else _NO_YEAR
        self.verdict.setText(f"{words.verdict()} {year}".strip())
        self.notice.say(outdated or " ".join(words.warnings()), "warning")
        self.classes.fill(_class_line(words, *pair) for pair in enumerate(classes))
        self.classes.choose(
            max(range(len(classes)), key=lambda n: classes[n].part.value)
        )
        self.mix.fill(_mix_lines(words))
        self._mix_remark.setText(f"In {words.mix_unit}. {words.mix_sentence()}")
        limits = words.new_limits()
        basis = [*words.basis(), limits and f"The new classes would start at {limits}."]
        self.basis.setText("\n".join(basis).strip())

    def _show_class(self) -> None:
        library, number = self._library, self.classes.current_key
        if library is None or number is None:
            self._class_title.setText("Patterns")
            self._marks.setText("")
            for picture, name in zip(self.pictures, self._names, strict=True):
                picture.show_pattern(None)
                name.setText("")
            return
        words = GainWords(library)
        own = words.gains.classes[number]
        self._class_title.setText(f"{words.class_name(own)} {words.units.size.name}")
        self._marks.setText(marks_text([*own.today.boards, *own.best.boards]))
        growth = library.log_growth(own.lower, own.upper)
        ends = [(small, small + growth) for small in (own.lower, own.upper)]
        for picture, name, pattern in zip(
            self.pictures, self._names, (own.today, own.best), strict=True
        ):
            picture.show_pattern(Drawn(pattern.boards, ends), library.setup)
            name.setText(words.pattern_name(pattern.boards))
