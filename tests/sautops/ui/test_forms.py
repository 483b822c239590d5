from datetime import date
from decimal import Decimal

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from pytest_django.asserts import assertHTMLEqual

from maintenance.base.doubts import Doubt, object_to, question
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Problems
from maintenance.norms.units import VOLT
from sautops.ui.forms import DayField, NumberField, PageForm, problems_into


class Sample(PageForm):
    length = NumberField(required=False)
    day = DayField(required=False)


@pytest.mark.parametrize("day", ["2026-03-15", "15.03.2026", "15.3.26"])
def test_fields_read_what_russian_users_type(day):
    form = Sample({"length": " −1,050 ", "day": day})
    assert form.is_valid()
    assert form.cleaned_data == {"length": Decimal("-1.050"), "day": date(2026, 3, 15)}


@pytest.mark.parametrize(
    ("name", "text"), [("length", "1,0,5"), ("length", "NaN"), ("day", "31.02.2026"), ("day", "15.03.0202")]
)
def test_unreadable_value_is_refused_and_stays_in_its_field(name, text):
    form = Sample({name: text})
    assert list(form.errors) == [name]
    assert f'type="text" name="{name}" value="{text}"' in str(form[name])


def test_problems_of_a_write_go_to_their_fields_and_the_rest_to_the_form():
    form = Sample({"length": "1"})
    with problems_into(form, {"performed_on": "day"}):
        raise Conflict({"length": "long", "performed_on": "late", "id": "taken"})
    assert form.errors == {"length": ["long"], "day": ["late"], "__all__": ["taken"]}


def test_a_drop_down_is_drawn_as_django_draws_it_and_its_texts_stay_text():
    choices = [("", "Все"), (7, "<b>Вх.Н</b>"), ('"A" & <B>', [('"><i>', "'один'"), (1000, 1000)])]
    widget, chosen = forms.SelectMultiple({"id": "pick"}, choices), [7, '"><i>']
    ours, own = (widget.render("pick", chosen, renderer=renderer) for renderer in (None, DjangoTemplates()))
    assertHTMLEqual(ours, own)
    assert "<b>" not in ours
    assert "<i>" not in ours


def doubtful_write():
    problems = Problems()
    question(problems, "0.day", "old", "Old day")
    question(problems, "0.day", "odd", "Odd day")
    question(problems, "1.point", "far", "Far point")
    problems.raise_if_any()


def test_doubts_are_asked_until_each_is_confirmed():
    confirmed, asked = [], []
    for _round in range(3):
        form = Sample({"confirmed": " ".join(confirmed)})
        with problems_into(form, rows=["Н", "Ч"]):
            doubtful_write()
        asked.append(dict(form.errors))
        confirmed += getattr(form, "questions", ())
    assert asked == [{"day": ["Old day"], "__all__": ["Ч: Far point"]}, {"day": ["Odd day"]}, {}]


def test_impossible_value_is_an_error_that_no_tick_confirms():
    form, problems = Sample({"confirmed": Doubt("day", "never", "Never", False).token}), Problems()
    with problems_into(form):
        object_to(problems, "day", "never", "Never")
        problems.raise_if_any()
    assert (form.errors, form.questions, form.only_asks) == ({"day": ["Never"]}, {}, False)


@pytest.mark.parametrize(("unit", "text"), [(VOLT, "12 В"), ("В", "12 V"), ("мА", "12 мА"), ("", "12")])
def test_number_takes_its_own_unit_and_no_other(unit, text):
    assert NumberField(unit=unit).clean(text) == 12
    with pytest.raises(forms.ValidationError):
        NumberField(unit=unit).clean("12 мВ")
