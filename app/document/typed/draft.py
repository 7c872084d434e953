"""A setup as it is being typed, which may hold mistakes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from app.document.typed.cell_units import shown_fault
from app.document.typed.fields import FORMS, GRADE, MONEY, PRODUCT
from app.document.typed.rows import RowFormat, TypedRow
from flo_core.model.setup import Setup
from flo_core.model.setup.price_list import changed_price
from flo_core.support.checks import nearest
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.wording import sentence

GRADE_COLUMN = PRODUCT.column("grade")
PRICE_COLUMN = PRODUCT.column("price")
OFF_COLUMN = PRODUCT.column("off")
NEW_KNOT_MEASURE = "mean"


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
    """The cells of a setup. The forms of errors and money are kept while off."""

    name: str
    products: tuple[TypedRow, ...]
    grades: tuple[tuple[str, TypedRow], ...]
    forms: Mapping[str, TypedRow]
    has_errors: bool
    has_money: bool = False
    units: str = "mm"
    description: str = ""

    @classmethod
    def of(cls, setup: Setup) -> "SetupDraft":
        return cls(
            setup.name,
            tuple(map(PRODUCT.row_of, setup.all_products)),
            tuple((name, GRADE.row_of(grade)) for name, grade in setup.grades.items()),
            {
                part: form.row_of(getattr(setup, part) or form.kind())
                for part, form in FORMS.items()
            },
            setup.errors is not None,
            setup.money is not None,
            setup.units,
            setup.description,
        )

    @property
    def display(self) -> Units:
        """How its cells are shown, even while some hold mistakes."""
        currency = self.forms["money"].cells[MONEY.column("currency")]
        return Units(self.units, currency if self.has_money else "")

    def is_in_use(self, part: str) -> bool:
        """Whether a form is part of the setup."""
        return {"errors": self.has_errors, "money": self.has_money}.get(part, True)

    @cached_property
    def grade_names(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.grades)

    @property
    def missing_grades(self) -> list[str]:
        """The grades that products name but that have no rules."""
        named = dict.fromkeys(row.cells[GRADE_COLUMN] for row in self.products)
        return [name for name in named if name and name not in self.grade_names]

    def product_faults(self, row: TypedRow) -> Mapping[int, str]:
        """A product's own faults, and that of a grade which is not there."""
        grade = row.cells[GRADE_COLUMN]
        if not grade or grade in self.grade_names:
            return row.faults
        return {**row.faults, GRADE_COLUMN: _no_such_grade(grade, self.grade_names)}

    @property
    def _forms_in_use(self) -> dict[str, TypedRow]:
        return {part: row for part, row in self.forms.items() if self.is_in_use(part)}

    @property
    def changed_advanced_labels(self) -> list[str]:
        """Of the advanced settings that are not at their defaults."""
        labels = []
        for part, row in self._forms_in_use.items():
            form = FORMS[part]
            defaults = form.row_of(form.kind()).cells
            for field, cell, usual in zip(
                form.fields, row.cells, defaults, strict=True
            ):
                if field.is_advanced and cell != usual:
                    labels.append(field.label)
        return labels

    def _causes(
        self, form: RowFormat, row: TypedRow, faults: Mapping[int, str]
    ) -> Iterator[tuple[int, str]]:
        for column, fault in faults.items():
            field = form.fields[column]
            yield column, shown_fault(field, row.cells[column], fault, self.display)

    def _cell_mistakes(self) -> Iterator[Mistake]:
        for index, row in enumerate(self.products):
            for column, cause in self._causes(PRODUCT, row, self.product_faults(row)):
                place = f"Product {index + 1}, {PRODUCT.fields[column].label.lower()}"
                yield Mistake("products", index, column, place, cause)
        for index, (name, row) in enumerate(self.grades):
            for column, cause in self._causes(GRADE, row, row.faults):
                place = f"Grade {name}, {GRADE.fields[column].label.lower()}"
                yield Mistake("grades", index, column, place, cause)
        for part, row in self._forms_in_use.items():
            for column, cause in self._causes(FORMS[part], row, row.faults):
                yield Mistake(part, 0, column, FORMS[part].fields[column].label, cause)

    @cached_property
    def _outcome(self) -> tuple[Setup | None, tuple[Mistake, ...]]:
        if mistakes := tuple(self._cell_mistakes()):
            return None, mistakes
        products = tuple(row.record for row in self.products)
        grades = {name: row.record for name, row in self.grades}
        records = {part: row.record for part, row in self._forms_in_use.items()}
        records.update(name=self.name, units=self.units, description=self.description)
        try:
            return Setup(products, grades, **records), ()
        except InputError as error:
            # Each cell is right by itself, but they do not go together.
            cause = sentence(error.cause)
            part = error.place[0].strip("[]")
            if part in FORMS and len(error.place) > 1:
                column = FORMS[part].column(error.place[-1])
                label = FORMS[part].fields[column].label
                return None, (Mistake(part, 0, column, label, cause),)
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

    def with_prices_changed(
        self, indices: Collection[int], percent: float
    ) -> "SetupDraft":
        """With some products' prices raised. A row with a mistake stays as it is."""
        rows = list(self.products)
        for index in indices:
            if (product := rows[index].record) is not None:
                price = changed_price(product.price, percent, self.display)
                text = PRODUCT.fields[PRICE_COLUMN].notation.number_text(price)
                rows[index] = PRODUCT.edited(rows[index], {PRICE_COLUMN: text})
        return replace(self, products=tuple(rows))

    def with_switched(self, indices: Collection[int], off: bool) -> "SetupDraft":
        rows = list(self.products)
        for index in indices:
            rows[index] = PRODUCT.edited(
                rows[index], {OFF_COLUMN: "yes" if off else ""}
            )
        return replace(self, products=tuple(rows))

    def prices_changed_since(self, old: "SetupDraft") -> dict[tuple[str, ...], str]:
        """By the cells of each row with a new price: the price that it had in `old`."""
        kept = {row.cells for row in old.products}
        fresh = [r for r in self.products if r.cells not in kept and r.record]
        now = {row.cells for row in self.products}
        gone: dict[object, list[TypedRow]] = defaultdict(list)
        for row in old.products:
            if row.record and row.cells not in now:
                gone[row.record.section, row.record.grade].append(row)
        return {
            row.cells: before.cells[PRICE_COLUMN]
            for row in fresh
            for before in gone[row.record.section, row.record.grade]
            if before.record.price != row.record.price
            and set(row.record.lengths) <= set(before.record.lengths)
        }

    def with_grade(self, name: str, rules: TypedRow | None = None) -> "SetupDraft":
        """With one more grade, by default sharp-edged and with any knots.

        Unless `rules` name a knot measure, it gets a grader's.
        """
        self._check_new_name(name)
        rules = rules or GRADE.from_table({})
        measure = GRADE.column("knot_measure")
        rules = GRADE.edited(rules, {measure: rules.cells[measure] or NEW_KNOT_MEASURE})
        return replace(self, grades=(*self.grades, (name, rules)))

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
