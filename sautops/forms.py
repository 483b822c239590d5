"""One way to show and handle a form.

def edit(request, pk):
    form = StationForm(posted(request), initial=...)
    if form.is_valid():
        with problems_into(form):
            change_station(by=user_of(request), station=station, **form.cleaned_data)
            return redirect("station", pk)
    return form_page(request, form, title=_("Edit the station"), breadcrumbs=[...])
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.norms.words import show


class PageForm(forms.Form):
    """Says which fields may be left empty."""

    marks_optional = True


class EntryIdField(forms.UUIDField):
    """Made when the form is drawn, so that a form sent twice saves once."""

    widget = forms.HiddenInput

    def __init__(self) -> None:
        super().__init__(initial=uuid4)


class NumberField(forms.Field):
    """Reads a number as sheets do. A text input, because a number input drops what it cannot read."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if typed.is_blank(value) else typed.read_number(value)
        except Unreadable as error:
            raise forms.ValidationError(str(error.cause), code="invalid") from None

    def prepare_value(self, value: Any) -> Any:
        return show(value) if isinstance(value, Decimal) else value


class LinesField(forms.CharField):
    """A list of texts, one on a line."""

    widget = forms.Textarea({"rows": 4})

    def to_python(self, value: Any) -> Any:
        return [line.strip() for line in (value or "").splitlines() if line.strip()]

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"min": EARLIEST_DAY.isoformat(), "max": LATEST_DAY.isoformat(), **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return value.isoformat() if isinstance(value, date) else super().format_value(value)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        # A date input would show any other text as empty, and what was typed would be lost.
        if not re.fullmatch(r"(\d{4,}-\d\d-\d\d)?", context["widget"]["value"] or ""):
            context["widget"]["type"] = "text"
        return context


class DayField(forms.DateField):
    """Reads 2026-03-15, 15.03.2026 and 15.03.26 in any language."""

    widget = DayInput
    input_formats = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d,%m,%Y", "%d/%m/%Y"]
    default_error_messages = {"invalid": _("Type a date, such as 15.03.2026.")}

    def to_python(self, value: Any) -> date | None:
        day = super().to_python(value)
        if day and not EARLIEST_DAY <= day <= LATEST_DAY:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return day


class TimeOfDayField(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")


def choices_from(form: forms.BaseForm, name: str, rows: QuerySet[Any]) -> None:
    """Sets what a model choice field offers, once the form knows who is asking."""
    field = form.fields[name]
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = rows


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to. An empty POST is bound too, and so gets its errors."""
    return request.POST if request.method == "POST" else None


def require_valid(form: forms.BaseForm) -> None:
    """For REST, where a page's form reads the query: its errors become a refusal."""
    if not form.is_valid():
        raise Invalid({name: " ".join(map(str, errors)) for name, errors in form.errors.items()})


@contextmanager
def problems_into(form: forms.BaseForm, fields: Mapping[str, str] | None = None) -> Iterator[None]:
    """Turns a write's `Invalid` or `Conflict` into the form's errors, and goes on after the block.

    `fields` names the form's field for a problem's key, where the two differ.
    """
    try:
        yield
    except Invalid as error:
        for key, cause in error.problems.items():
            name = (fields or {}).get(key, key)
            form.add_error(name if name in form.fields else None, str(cause))


def form_page(
    request: HttpRequest, form: forms.BaseForm, template: str = "form_page.html", **context: object
) -> HttpResponse:
    """Takes `title`, and if wanted `subtitle`, `breadcrumbs`, `tabs`, `intro`, `submit` and `danger`."""
    return render(request, template, {"form": form, **context}, status=400 if form.errors else 200)
