"""The Run button, with the search's options folded into a menu."""

from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from app.widgets.controls import ElidedLabel, button, column, form, holding, label, row
from app.widgets.search_form import SearchForm
from flo_core.model.result import DRAWS


class RunBar(QWidget):
    """An option that is not at its default is named under the button."""

    def __init__(self, run: QWidget, search: SearchForm, export: QWidget) -> None:
        super().__init__()
        self._search = search
        self.options_button = button("Options…", hint="How the log is searched")
        self.chosen = ElidedLabel("", "muted")
        usual = form(("Time limit", search.time_limit), ("Maximise", search.valuation))
        advanced = form(
            ("Method", search.method),
            ("Library", search.library),
            ("Draws", search.draws),
            ("Seed", search.seed),
            ("Evaluations", search.evaluations),
        )
        options = column(usual, label("Advanced", "title"), advanced, gap=8)
        options.setContentsMargins(8, 8, 8, 8)
        search.library.setMinimumWidth(190)
        menu = QMenu(self)
        action = QWidgetAction(menu)
        action.setDefaultWidget(holding(options))
        menu.addAction(action)
        self.options_button.setMenu(menu)
        buttons = row(run, None, self.options_button, export)
        self.setLayout(column(buttons, self.chosen, gap=3))
        for choice in (search.method, search.valuation):
            choice.currentIndexChanged.connect(self._show)
        for number in (search.time_limit, search.draws, search.seed):
            number.valueChanged.connect(self._show)
        self._show()

    def _show(self) -> None:
        search = self._search
        chosen = [
            choice.currentText()
            for choice in (search.method, search.valuation)
            if choice.currentIndex() > 0
        ]
        if search.time_limit.value():
            chosen.append(f"At most {search.time_limit.value():g} s")
        if search.draws.value() != DRAWS:
            chosen.append(f"{search.draws.value():,.0f} draws")
        if search.seed.value():
            chosen.append(f"Seed {search.seed.value():.0f}")
        self.chosen.setText(" · ".join(chosen))
        self.chosen.setVisible(bool(chosen))
