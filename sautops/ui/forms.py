"""One way to show and handle a form. docs/use/forms.md tells what the person sees.

@edits(Station)                        # a POST runs under this row's lock
def edit(request, pk):
    form = StationForm(posted(request), initial=...)
    carry_version(form)                # a stale form gets an error, and so is not valid
    if form.is_valid():
        with problems_into(form):      # also asks about the write's doubts
            change_station(by=user_of(request), station=station, **form.cleaned_data)
            return redirect("station", pk)
    return form_page(request, form, title=_("Edit the station"), breadcrumbs=[...])

A view that creates takes `@saves_once` instead, or `@issues_once` if it shows a secret in place of a
redirect. A template with a form of its own puts `{% form_state %}` beside `{% csrf_token %}`, and
"ui/error_summary.html" inside the form.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.zones import whose_clock
from maintenance.base.doubts import Doubt, asking
from maintenance.norms import ordinates, text_limits, typed
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.norms.units import Unit, spellings_of
from maintenance.norms.words import show
from sautops.ui.form_versions import carry_version as carry_version
from sautops.ui.form_versions import edits as edits
from sautops.ui.save_once import CONFIRMED
from sautops.ui.save_once import issues_once as issues_once
from sautops.ui.save_once import saves_once as saves_once
from sautops.ui.save_once import saves_once_with_files as saves_once_with_files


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

    widget = forms.TextInput(attrs={"inputmode": "decimal"})

    def __init__(self, *, unit: Unit | str = "", **options: Any) -> None:
        """`unit` may follow the number, and no other may. A text is a unit as someone typed it."""
        super().__init__(**options)
        self.units = spellings_of(unit)
        if self.required:
            # No earlier reading is suggested. Back does not restore such a field either, and an optional one
            # would then be dropped unseen from a form that is sent again.
            self.widget.attrs["autocomplete"] = "off"

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if typed.is_blank(value) else typed.read_number(value, self.units)
        except Unreadable as error:
            raise forms.ValidationError(str(error.cause), code="invalid") from None

    def prepare_value(self, value: Any) -> Any:
        return show(value) if isinstance(value, Decimal) else value


class OrdinateField(forms.Field):
    """A place along the line. The keyboard is the whole one, for `+` and `ПК`."""

    def __init__(self) -> None:
        hint = _("Such as 115,4, 127+350 or 125 км 4 ПК.")
        super().__init__(label=_("Kilometre"), required=False, help_text=hint)

    def to_python(self, value: Any) -> Decimal | str | None:
        try:
            return ordinates.as_typed(ordinates.read_ordinate(value))
        except Unreadable as error:
            raise forms.ValidationError(str(error.cause), code="invalid") from None

    def prepare_value(self, value: Any) -> Any:
        return show(value) if isinstance(value, Decimal) else value


class KeptTextField(forms.CharField):
    """None if the page did not send it, as one that was opened before the field existed does not."""

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_python(self, value: Any) -> str | None:
        return None if value is None else super().to_python(value)


class ExternalIdField(KeptTextField):
    # Few people need it, so while it is empty it is folded away under this.
    folded_under = _("Link to the railway's systems")

    def __init__(self) -> None:
        super().__init__(
            label=_("Id in the railway's systems"),
            max_length=text_limits.EXTERNAL_ID,
            widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off"}),
        )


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


class HiddenTimeInput(forms.TimeInput):
    input_type = "hidden"

    def __init__(self) -> None:
        super().__init__(format="%H:%M")


class TimeOfDayField(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")
    hidden_widget = HiddenTimeInput

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", lazy(whose_clock, str)())
        # By this copy `saves_once` tells a time that was typed from the present time that was offered.
        super().__init__(**{"show_hidden_initial": True, **options})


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


def confirmed_in(form: forms.BaseForm) -> set[str]:
    """The tokens of the doubts that the person has confirmed."""
    data: Any = form.data
    sent = data.getlist(CONFIRMED) if hasattr(data, "getlist") else [data.get(CONFIRMED, "")]
    return set(" ".join(sent).split())


@contextmanager
def problems_into(
    form: forms.BaseForm, fields: Mapping[str, str] | None = None, *, rows: Sequence[object] = ()
) -> Iterator[None]:
    """Turns a write's `Invalid` or `Conflict` into the form's errors, and goes on after the block.

    An unlikely value (`base.doubts`) becomes a question, which the person confirms with a tick.
    `fields` names the form's field for a problem's key, where the two differ.
    `rows` names the items of a batch, whose keys are `INDEX.KEY`.
    """
    try:
        with asking(confirmed_in(form)):
            yield
    except Invalid as error:
        questions: dict[str, str] = {}
        only_asks = not form.errors
        for key, cause in error.problems.items():
            name, text = _placed(form, key, str(cause), fields or {}, rows)
            if isinstance(cause, Doubt) and cause.is_possible:
                questions.setdefault(cause.token, text)
            else:
                only_asks = False
            if text not in form.errors.get(name or NON_FIELD_ERRORS, ()):
                form.add_error(name, text)
        vars(form).update(questions=questions, only_asks=only_asks)


def _placed(
    form: forms.BaseForm, key: str, text: str, fields: Mapping[str, str], rows: Sequence[object]
) -> tuple[str | None, str]:
    index, _dot, inner = key.partition(".")
    is_of_a_row = key not in fields and index.isdecimal() and int(index) < len(rows)
    name = fields.get(inner, inner) if is_of_a_row else fields.get(key, key)
    if name in form.fields and not (is_of_a_row and form[name].is_hidden):
        return name, text
    return None, f"{rows[int(index)]}: {text}" if is_of_a_row else text


def form_page(
    request: HttpRequest, form: forms.BaseForm, template: str = "form_page.html", **context: object
) -> HttpResponse:
    """Takes `title`, and if wanted `subtitle`, `breadcrumbs`, `tabs`, `intro`, `submit` and `danger`."""
    return render(request, template, {"form": form, **context}, status=400 if form.errors else 200)
