"""The reader's questions about a table, one at a time, each answer a button."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPushButton, QSizePolicy

from app.widgets.controls import ElidedLabel, button, column, label, restyle, row
from app.widgets.theme import colours
from flo_core.io.tables.reading.questions import Question
from flo_core.support.wording import sentence


class QuestionCard(QFrame):
    """Hidden while there is no question."""

    answered = Signal(object)  # The `Answer`.
    turned = Signal()  # Another question is on show.

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("question")
        self.setAccessibleName("Question about the table")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.questions: Sequence[Question] = ()
        self.buttons: list[QPushButton] = []
        self._outcomes: list[QLabel] = []
        self._index = 0
        self.text = label(wrap=True)
        self._count = label(role="muted")
        self.next = button("Next question", lambda: self.turn_to(self._index + 1))
        self.next.setAutoDefault(True)
        self._answers = QGridLayout()
        self._answers.setVerticalSpacing(3)
        self._answers.setColumnStretch(1, 1)
        top = row(self.text, self._count, self.next)
        top.setStretch(0, 1)
        layout = column(top, self._answers, gap=5)
        layout.setContentsMargins(10, 7, 8, 8)
        self.setLayout(layout)
        self.hide()

    @property
    def question(self) -> Question | None:
        return self.questions[self._index] if self.questions else None

    def show_questions(self, questions: Sequence[Question]) -> None:
        """Those that must be answered come first."""
        self.questions = sorted(questions, key=lambda question: not question.refuses)
        self.turn_to(0)

    def turn_to_place(self, position: int | None, number: int | None) -> None:
        """Show the question about a row, or else the one about a column, if any is."""
        about = [q for q in self.questions if number in q.rows]
        about += [q for q in self.questions if position in q.positions]
        if about and self.question not in about:
            self.turn_to(self.questions.index(about[0]))

    def _answer(self, index: int) -> None:
        if self.question:
            self.answered.emit(self.question.answers[index])

    def _add_line(self) -> None:
        index = len(self.buttons)
        self.buttons.append(button("", partial(self._answer, index)))
        self.buttons[index].setAutoDefault(True)
        self._outcomes.append(ElidedLabel())
        self._answers.addWidget(self.buttons[index], index, 0)
        self._answers.addWidget(self._outcomes[index], index, 1)

    def turn_to(self, index: int) -> None:
        self._index = index % max(1, len(self.questions))
        self.setVisible(bool(self.questions))
        if question := self.question:
            self._show(question)
        self.turned.emit()

    def _show(self, question: Question) -> None:
        own = colours()
        ground = own.bad_ground if question.refuses else own.warning_ground
        self.setStyleSheet(f"#question {{ background: {ground}; border-radius: 4px; }}")
        self.text.setText(question.text)
        self._count.setText(f"{self._index + 1} of {len(self.questions)}")
        for widget in (self._count, self.next):
            widget.setVisible(len(self.questions) > 1)
        while len(self.buttons) < len(question.answers):
            self._add_line()
        for index, (own_button, outcome) in enumerate(
            zip(self.buttons, self._outcomes, strict=True)
        ):
            for widget in (own_button, outcome):
                widget.setVisible(index < len(question.answers))
            if index < len(question.answers):
                answer = question.answers[index]
                is_taken = index == 0 and not question.refuses
                own_button.setText(answer.label.replace("&", "&&"))
                gives = sentence(answer.gives) if answer.gives else ""
                outcome.setText(f"{gives} It is read so now." if is_taken else gives)
                restyle(outcome, "role", "" if is_taken else "muted")
