"""Questions to the user."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLayout,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from app.widgets.controls import column, form, label, restyle
from app.widgets.panels import Notice
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence

# File name endings, by what the kind of file is called.
FileKinds = Mapping[str, Sequence[str]]
TABLES: FileKinds = {"Excel workbook": [".xlsx"], "CSV table": [".csv"]}
CARDS: FileKinds = {"PDF": [".pdf"], "SVG drawing": [".svg"]}
JSON: FileKinds = {"JSON": [".json"]}
SETUPS: FileKinds = {"Setup": [".toml"]}
READABLE_TABLES: FileKinds = {"Tables": [".xlsx", ".csv", ".tsv", ".txt"]}


def _name_filter(kind: str, endings: Sequence[str]) -> str:
    patterns = " ".join(f"*{ending}" for ending in endings)
    return f"{kind} ({patterns})"


class FileQuestions:
    """File dialogs that start where the last one ended."""

    def __init__(self, parent: QWidget, folder: str) -> None:
        self._parent = parent
        self.folder = folder

    def _ask(self, dialog: QFileDialog) -> list[Path]:
        paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
        dialog.deleteLater()
        if paths:
            self.folder = str(paths[0].parent)
        return paths

    def _dialog(self, title: str, kinds: FileKinds) -> QFileDialog:
        dialog = QFileDialog(self._parent, title, self.folder)
        dialog.setNameFilters([_name_filter(*kind) for kind in kinds.items()])
        return dialog

    def files(self, title: str, kinds: FileKinds, several: bool = False) -> list[Path]:
        dialog = self._dialog(title, {**kinds, "All files": [""]})
        mode = QFileDialog.FileMode
        dialog.setFileMode(mode.ExistingFiles if several else mode.ExistingFile)
        return self._ask(dialog)

    def directory(self, title: str) -> Path | None:
        dialog = QFileDialog(self._parent, title, self.folder)
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        return next(iter(self._ask(dialog)), None)

    def target(self, title: str, name: str, kinds: FileKinds) -> Path | None:
        """A file to write. A name without an ending gets that of the chosen kind."""
        dialog = self._dialog(title, kinds)
        endings = dict(zip(dialog.nameFilters(), kinds.values(), strict=True))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds.values()))[0])
        dialog.filterSelected.connect(
            lambda chosen: dialog.setDefaultSuffix(endings[chosen][0])
        )
        dialog.selectFile(
            "".join(c if c.isalnum() or c in " -_" else "-" for c in name)
        )
        return next(iter(self._ask(dialog)), None)


def ask(parent: QWidget, question: str, details: str, answers: Sequence[str]) -> str:
    """One of `answers`. The first is the default, and Escape gives the last."""
    box = QMessageBox(parent)
    box.setWindowTitle("FLO Workbench")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{details}")
    role = QMessageBox.ButtonRole
    between = [role.DestructiveRole] * (len(answers) - 2)
    roles = [role.AcceptRole, *between, role.RejectRole]
    buttons = [box.addButton(*pair) for pair in zip(answers, roles, strict=False)]
    restyle(buttons[0], "role", "primary")
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return answers[buttons.index(clicked)] if clicked in buttons else answers[-1]


class FormDialog(QDialog):
    """Controls under a sentence. It stays open if `act` raises `InputError`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        purpose: str,
        content: QLayout,
        verb: str,
        act: Callable[[], object],
    ) -> None:
        super().__init__(parent)
        self._act = act
        self.notice = Notice()
        self.setWindowTitle(title)
        self.setMinimumWidth(400)
        buttons = QDialogButtonBox()
        self.confirm = buttons.addButton(verb, buttons.ButtonRole.AcceptRole)
        restyle(self.confirm, "role", "primary")
        buttons.addButton("Cancel", buttons.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = column(
            label(purpose, "muted", wrap=True), content, self.notice, buttons, gap=10
        )
        layout.setStretch(1, 1)
        layout.setContentsMargins(14, 14, 14, 12)
        self.setLayout(layout)
        self.confirm.setDefault(True)

    def accept(self) -> None:
        try:
            self._act()
        except InputError as error:
            self.notice.say(sentence(str(error)), "error")
        else:
            super().accept()

    def ask(self) -> None:
        self.exec()
        self.deleteLater()


def ask_name(
    parent: QWidget, title: str, purpose: str, name: str, act: Callable[[str], object]
) -> None:
    field = QLineEdit(name)
    field.selectAll()
    content = form(("Name", field))
    FormDialog(
        parent, title, purpose, content, "OK", lambda: act(field.text().strip())
    ).ask()
