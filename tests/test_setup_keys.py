"""All that follows from the one declaration of a setup's key."""

import math
import runpy
from dataclasses import fields, replace
from pathlib import Path

import pytest

from app.document.typed.fields import FORMS
from flo_core.model.product import Product
from flo_core.model.setup import SETUP_TABLES
from flo_core.support.errors import InputError
from flo_core.support.keys import keys_of

RECORDS = [Product("main", 50, 100, (4000,), "A", 100)]
RECORDS += [kind() for kind in SETUP_TABLES.values()]
KEYS = [(record, *item) for record in RECORDS for item in keys_of(type(record)).items()]


def holding(key, number):
    """A value of the key's kind, made of one number."""
    if key.kind == "sections":
        return ((number, number),)
    if key.kind.endswith("range"):
        return (number, number)
    return (number,) if key.kind in ("sizes", "counts") else number


def test_every_field_is_declared():
    for record in RECORDS:
        assert list(keys_of(type(record))) == [own.name for own in fields(record)]


def test_wrong_types_and_numbers_out_of_range_are_refused_by_name():
    for record, name, key in KEYS:
        wrong = [{"a": 1}]
        wrong += [holding(key, n) for n in (key.least - 1, key.most + 1, math.nan)]
        for value in wrong:
            with pytest.raises(InputError) as caught:
                replace(record, **{name: value})
            assert caught.value.place == (name,)


def test_the_form_reads_back_each_end_of_a_range():
    for part, form in FORMS.items():
        record = SETUP_TABLES[part]()
        for name, key in keys_of(form.kind).items():
            for end in filter(math.isfinite, (key.least, key.most)):
                changed = replace(record, **{name: holding(key, end)})
                assert form.parse(form.row_of(changed).cells).record == changed, name


def test_the_manual_lists_the_keys_as_they_are_declared():
    script = runpy.run_path(Path(__file__).parents[1] / "docs" / "make_key_tables.py")
    advice = "run python docs/make_key_tables.py"
    assert script["PAGE"].read_text("utf-8") == script["page_text"](), advice
