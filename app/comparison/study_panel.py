"""The controls for a study of one setting over a range."""

from app.document.document import Document
from app.widgets.controls import Choice, Number, form, label
from app.widgets.panels import Panel
from flo_core.studies.comparison import settings
from flo_core.studies.comparison.names import setting_unit
from flo_core.studies.comparison.settings import Setting
from flo_core.support.units import Unit, Units

_USUAL = ("line.kerf", "prices", "errors.rotation")
_LIMITS = (-1e9, 1e9)


def _usual_range(setting: Setting, unit: Unit) -> tuple[float, float, float]:
    """From, to and step, in `unit`: a first guess around the present value."""
    value = round(unit.number(setting.value or 0), 3)
    if setting.is_whole:
        return max(0, value - 1), value + 1, 1
    if not value:
        return 0, unit.number(20), unit.number(5)
    share = 0.1 if "price" in setting.key else 0.2
    step = float(f"{share * value:.1g}")
    if unit.name == "mm":
        step = max(step, 0.1)  # Saws are set to 0.1 mm.
    return max(0, value - 2 * step), value + 2 * step, step


class StudyPanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__("Vary one setting of the current setup")
        self._document = document
        self._settings: dict[str, Setting] = {}
        hint = "Any number of the setup. Type to find one."
        self.setting = Choice((), "compare.study.setting", hint)
        self.first, self.last, self.step = (
            Number(0, _LIMITS, "", f"compare.study.{name}", decimals=3)
            for name in ("from", "to", "step")
        )
        self._range = (self.first, self.last, self.step)
        self.present = label("", "muted", wrap=True)
        self.add(
            form(
                ("Setting", self.setting),
                ("From", self.first),
                ("To", self.last),
                ("Step", self.step),
            ),
            self.present,
        )
        self._list_settings()
        self._suggest_range()
        self.setting.activated.connect(self._suggest_range)
        self.setting.currentIndexChanged.connect(self._say_present)
        document.changed.connect(self._on_change)

    def _on_change(self, changed: frozenset[str]) -> None:
        if "setup" in changed:
            before = self.present.text()
            self._list_settings()
            if self.present.text() != before:  # Its value or its unit has changed.
                self._suggest_range()

    def _list_settings(self) -> None:
        self._settings = settings.numeric_settings(self._document.project.setup)
        keys = dict.fromkeys((*_USUAL, *self._settings))
        # A long price list would bury the rest, and stall the window at each edit.
        listed = (
            key
            for key in keys
            if key.endswith(".price") or not key.startswith("products.")
        )
        self.setting.fill((self._settings[key].name, key) for key in listed)
        self._say_present()

    @property
    def _units(self) -> Units:
        return self._document.project.setup.display

    def _suggest_range(self) -> None:
        key = self.setting.key
        usual = _usual_range(self._settings[key], setting_unit(key, self._units))
        for field, value in zip(self._range, usual, strict=True):
            field.show_value(value)

    def _say_present(self) -> None:
        key = self.setting.key
        for field in self._range:
            field.setSuffix(f" {setting_unit(key, self._units).name}".rstrip())
        value = self._settings[key].value
        if value is None:
            self.present.setText("It has no number now, so the first is the baseline.")
        else:
            now = settings.level_text(key, value, self._units)
            self.present.setText(f"It is {now} now, and that is the baseline.")

    def values(self) -> list[float]:
        """As a file has them. Raises `InputError` if the range makes no sense."""
        numbers = settings.stepped(*(field.typed() for field in self._range))
        return [
            settings.stored_level(self.setting.key, n, self._units) for n in numbers
        ]
