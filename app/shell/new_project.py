"""The choice of a bundled setup to start a project from."""

from collections.abc import Callable

from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from app.document.project import example_setup
from app.widgets.controls import column, label
from app.widgets.dialogs import FormDialog
from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.model.setup import Setup


def ask_for_setup(parent: QWidget, start: Callable[[Setup], object]) -> None:
    setups = {name: read_setup(path) for name, path in bundled_setups().items()}
    content = column(gap=2)
    buttons = QButtonGroup(content)
    for number, (name, setup) in enumerate(setups.items()):
        choice = QRadioButton(setup.name or name)
        choice.setChecked(setup == example_setup())
        buttons.addButton(choice, number)
        purpose = label(setup.description, "muted", wrap=True)
        purpose.setContentsMargins(22, 0, 0, 8)
        content.addWidget(choice)
        content.addWidget(purpose)

    def begin() -> None:
        start(list(setups.values())[buttons.checkedId()])

    text = (
        "Choose a setup to start from. Its prices and limits are examples to replace."
    )
    dialog = FormDialog(parent, "New project", text, content, "Start", begin)
    dialog.setMinimumWidth(520)
    dialog.ask()
