"""A setup as it is being typed, which may hold mistakes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from app.document.fields import FORMS, GRADE, LINE, PRODUCT
from app.document.rows import Row
from flo_core.model.line import SawingErrors
from flo_core.model.setup import Setup
from flo_core.support.checks import nearest
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence

GRADE_COLUMN = PRODUCT.column("grade")


class Mistake(NamedTuple):
    """A cell at fault. `part` is ``products``, ``grades`` or the name of a form."""

    part: str
    row: int
    column: int
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


@lru_cache(maxsize=256)
def _no_such_grade(grade: str, known: tuple[str, ...]) -> str:
    hint = f" The nearest is '{nearest(grade, known)}'." if known else ""
    return f"There is no grade '{grade}'.{hint}"


@dataclass(frozen=True)
class SetupDraft:
    """The cells of a setup. The errors' form is kept while `has_errors` is off."""

    name: str
    products: tuple[Row, ...]
    grades: tuple[tuple[str, Row], ...]
    forms: Mapping[str, Row]
    has_errors: bool

    @classmethod
    def of(cls, setup: Setup) -> "SetupDraft":
        return cls(
            setup.name,
            tuple(map(PRODUCT.row_of, setup.products)),
            tuple((name, GRADE.row_of(grade)) for name, grade in setup.grades.items()),
            {
                part: form.row_of(getattr(setup, part) or SawingErrors())
                for part, form in FORMS.items()
            },
            setup.errors is not None,
        )

    @cached_property
    def grade_names(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.grades)

    @property
    def missing_grades(self) -> list[str]:
        """The grades that products name but that have no rules."""
        named = dict.fromkeys(row.cells[GRADE_COLUMN] for row in self.products)
        return [name for name in named if name and name not in self.grade_names]

    def product_faults(self, row: Row) -> Mapping[int, str]:
        """A product's own faults, and that of a grade which is not there."""
        grade = row.cells[GRADE_COLUMN]
        if not grade or grade in self.grade_names:
            return row.faults
        return {**row.faults, GRADE_COLUMN: _no_such_grade(grade, self.grade_names)}

    @property
    def _forms_in_use(self) -> dict[str, Row]:
        return {
            part: row
            for part, row in self.forms.items()
            if part != "errors" or self.has_errors
        }

    def _cell_mistakes(self) -> Iterator[Mistake]:
        for index, row in enumerate(self.products):
            for column, cause in self.product_faults(row).items():
                place = f"Product {index + 1}, {PRODUCT.fields[column].label.lower()}"
                yield Mistake("products", index, column, place, cause)
        for index, (name, row) in enumerate(self.grades):
            for column, cause in row.faults.items():
                place = f"Grade {name}, {GRADE.fields[column].label.lower()}"
                yield Mistake("grades", index, column, place, cause)
        for part, row in self._forms_in_use.items():
            for column, cause in row.faults.items():
                yield Mistake(part, 0, column, FORMS[part].fields[column].label, cause)

    @cached_property
    def _outcome(self) -> tuple[Setup | None, tuple[Mistake, ...]]:
        if mistakes := tuple(self._cell_mistakes()):
            return None, mistakes
        products = tuple(row.record for row in self.products)
        grades = {name: row.record for name, row in self.grades}
        records = {part: row.record for part, row in self._forms_in_use.items()}
        try:
            return Setup(products, grades, name=self.name, **records), ()
        except InputError as error:
            # Each cell is right by itself, but they do not go together.
            cause = sentence(error.cause)
            if error.place[-1] == "core_sizes":
                column = LINE.column("core_sizes")
                return None, (Mistake("line", 0, column, "Core sizes", cause),)
            return None, (Mistake("products", 0, 0, "The product table", cause),)

    @property
    def setup(self) -> Setup | None:
        """None while there are mistakes."""
        return self._outcome[0]

    @property
    def mistakes(self) -> tuple[Mistake, ...]:
        return self._outcome[1]

    def with_form(self, part: str, column: int, text: str) -> "SetupDraft":
        row = FORMS[part].edited(self.forms[part], {column: text})
        return replace(self, forms={**self.forms, part: row})

    def with_grade(self, name: str, rules: Row | None = None) -> "SetupDraft":
        """With one more grade, by default sharp-edged and with any knots."""
        self._check_new_name(name)
        return replace(
            self, grades=(*self.grades, (name, rules or GRADE.from_table({})))
        )

    def with_grade_renamed(self, old: str, new: str) -> "SetupDraft":
        """With a grade renamed, in its products too."""
        self._check_new_name(new)
        products = (
            PRODUCT.edited(row, {GRADE_COLUMN: new})
            if row.cells[GRADE_COLUMN] == old
            else row
            for row in self.products
        )
        grades = ((new if name == old else name, row) for name, row in self.grades)
        return replace(self, products=tuple(products), grades=tuple(grades))

    def without_grade(self, name: str) -> "SetupDraft":
        """Without a grade and its products."""
        products = (row for row in self.products if row.cells[GRADE_COLUMN] != name)
        grades = (grade for grade in self.grades if grade[0] != name)
        return replace(self, products=tuple(products), grades=tuple(grades))

    def _check_new_name(self, name: str) -> None:
        if not name:
            raise InputError("a grade needs a name")
        if name in self.grade_names:
            raise InputError(f"there is a grade '{name}' already; choose another name")
