"""Products from a table or a setup, into the setup that is being edited."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.document.typed.fields import PRODUCT
from app.importing.dialog import Use, open_preview
from app.jobs.runner import Job, Lane
from app.tasks.tables import Preview, read_setup_products
from app.widgets.dialogs import ask
from app.workspace import Bench
from flo_core.io.tables.product_merge import merged_products
from flo_core.io.tables.product_table import Price, ProductTable, is_setup
from flo_core.io.tables.reading.reader import Source
from flo_core.model.product import Product
from flo_core.support.errors import InputError
from flo_core.support.wording import counted, sentence

_VERBS = {"add": "Add", "replace": "Replace", "prices": "Update prices"}
_STEPS = {
    "add": "Add products",
    "replace": "Replace products",
    "prices": "Update prices",
}


def _changes_text(changed: set[Product]) -> str:
    """It counts as the price list does, where one row may serve both roles."""
    prices = {(p.thickness, p.width, p.grade, p.price) for p in changed}
    if not prices:
        return "No price has changed."
    text = f"{counted(len(prices), 'price')} changed, and marked"
    if len(changed) > len(prices):
        text += f" in {len(changed):,} rows, since main and side boards have a row each"
    return f"{text}."


def _merge(
    bench: Bench, how: str, new: Sequence[Price | Product], warnings: Sequence[str]
) -> None:
    """Rows that hold a mistake stay as they were typed, unless all are replaced."""
    draft = bench.document.project.draft
    sound = [row.record for row in draft.products if row.record is not None]
    faulty = tuple(row for row in draft.products if row.record is None)
    merged, notes = merged_products(sound, new, how)
    rows = tuple(map(PRODUCT.row_of, merged))
    if how == "add":
        rows = draft.products + rows[len(sound) :]
    elif how == "prices":
        rows += faulty
        notes.insert(0, _changes_text(set(merged) - set(sound)))
    bench.document.edit_draft(_STEPS[how], replace(draft, products=rows))
    if remarks := [*notes, *warnings]:
        is_plain = how == "prices" and len(remarks) == 1
        bench.say("\n".join(remarks), "info" if is_plain else "warning")


def _take_preview(bench: Bench, how: str, preview: Preview) -> None:
    new = preview.prices if how == "prices" else preview.records
    _merge(bench, how, new or (), ())


def _take_setup(parent: QWidget, bench: Bench, table: ProductTable) -> None:
    question = f"That setup holds {counted(len(table.products), 'product')}."
    details = "Add them to this setup's, replace those, or take only their prices?"
    answer = ask(parent, question, details, (*_VERBS.values(), "Cancel"))
    ways = {verb: how for how, verb in _VERBS.items()}
    if answer in ways:
        try:
            _merge(bench, ways[answer], *table)
        except InputError as error:
            bench.say(sentence(str(error)), "error")


def import_products(parent: QWidget, bench: Bench, source: Source) -> None:
    """Nothing changes until the user has said what to do with the products."""
    if isinstance(source, Path) and is_setup(source):
        task = partial(read_setup_products, source)
        done = partial(_take_setup, parent, bench)
        bench.runner.start(
            Job("read products", task, Lane.FILES, "Reading products", on_done=done)
        )
        return
    own = counted(len(bench.document.project.draft.products), "product")
    hints = {
        "add": f"Keep the setup's {own}, and add these",
        "replace": f"Remove the setup's {own}, and take these instead",
        "prices": "Change only the prices of the same sizes, grades and lengths",
    }
    uses = [
        Use(verb, hints[how], partial(_take_preview, bench, how), how == "prices")
        for how, verb in _VERBS.items()
    ]
    open_preview(parent, bench, "products", source, uses)
