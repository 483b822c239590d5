"""The forms of a renewal case: its opening, and each step."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.renewal import GROUNDS, NEED_A_DOCUMENT
from maintenance.lifecycle.renewal_design import HOUSINGS, kept_lengths, types_of
from maintenance.norms import text_limits
from maintenance.norms.refit import ROWS_BEHIND
from maintenance.norms.units import METRE
from maintenance.norms.words import show
from maintenance.registry.nominal import spec_on
from sautops.ui.forms import DayField, EntryIdField, LinesField, NumberField, PageForm, TimeOfDayField


class OpeningForm(PageForm):
    id = EntryIdField()
    ground = forms.ChoiceField(label=_("Ground"), choices=list(GROUNDS.items()))
    cabinet_or_cable = forms.BooleanField(
        label=_("The cabinet or the cable must be replaced too"), required=False
    )
    from_reserve = forms.BooleanField(
        label=_("The generators come from the railway's reserve"), required=False
    )
    own_design = forms.BooleanField(label=_("The district designs the work itself"), required=False)
    note = forms.CharField(label=_("Note"), max_length=text_limits.SHORT_NOTE, required=False)


class StepForm(PageForm):
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"), required=False)
    document = forms.CharField(label=_("Document: its number and date"), max_length=text_limits.BASIS)

    def __init__(self, data: QueryDict | None, case: Renewal, step: str) -> None:
        now = case.district.local(timezone.now())
        super().__init__(data, initial={"day": now.date(), "time": now.time()})
        # The other steps are papers, which have a day only.
        if step not in ("installed", "completed"):
            del self.fields["time"]
        self.fields["document"].required = step in NEED_A_DOCUMENT
        self.prepare(case)

    def prepare(self, case: Renewal) -> None:
        """A step that asks for more sets it up here."""

    def arguments(self) -> dict[str, Any]:
        return dict(self.cleaned_data)


class DesignForm(StepForm):
    housing = forms.ChoiceField(
        label=_("Generator variant"), choices=[(key, f"ГПУ-САУТ-ЦМ-{key}") for key in HOUSINGS]
    )
    code = forms.CharField(label=_("Code"), max_length=40)
    number = NumberField(label=_("Generator's number"), required=False)
    routes = LinesField(
        label=_("Routes"),
        help_text=_("One on a line: the message's number, then the route, such as “3 на I путь”."),
    )
    continuous = forms.BooleanField(label=_("Transmits continuously"), required=False)
    loop_type = forms.ChoiceField(label=_("Loop type"), choices=[(key, key) for key in ROWS_BEHIND])
    shortest_route_m = NumberField(label=_("Shortest route, m"), unit=METRE)
    kept_length_m = forms.Field()
    length_m = NumberField(
        label=_("Length of a new loop, m"),
        unit=METRE,
        required=False,
        help_text=_("Left empty, it is taken from table 1.5.1."),
    )

    def prepare(self, case: Renewal) -> None:
        kept = kept_lengths(spec_on(case.point, case.district.today()))
        keeping = _("Keep the old one, %(name)s: %(length)s m")
        choices = [(f"{m:.2f}", keeping % {"name": name, "length": show(m)}) for name, m in kept.items()]
        self.fields["kept_length_m"] = forms.ChoiceField(
            label=_("Loop"), required=False, choices=[("", _("Lay a new one")), *choices]
        )
        if design := case.design:
            routes = [f"{route['message']} {route['name']}" for route in design["routes"]]
            lengths = {"length_m": None, "kept_length_m": design["length_m"] if design["is_kept"] else None}
            self.initial = {**self.initial, **design, **lengths, "routes": routes}

    def clean_routes(self) -> list[dict[str, str]]:
        lines = [line.split(maxsplit=1) for line in self.cleaned_data["routes"]]
        for number, words in enumerate(lines, start=1):
            if len(words) < 2 or not words[0].isdigit():
                raise forms.ValidationError(
                    _("Line %(number)s needs a message's number and a route.") % {"number": number}
                )
        return [{"message": message, "name": name} for message, name in lines]

    def arguments(self) -> dict[str, Any]:
        design = dict(self.cleaned_data)
        return {"day": design.pop("day"), "document": design.pop("document"), "design": design}


class InstallationForm(StepForm):
    def prepare(self, case: Renewal) -> None:
        for type_no in types_of(case.design) if case.design else ():
            label = f"{_('Serial number')}, ГПУ-САУТ-ЦМ-{case.design['housing']}{type_no}"
            self.fields[f"serial{type_no}"] = forms.CharField(label=label, max_length=text_limits.SERIAL)

    def arguments(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        own = {field: data.pop(field) for field in ("day", "time", "document")}
        return own | {"serials": list(data.values())}


def step_form(data: QueryDict | None, case: Renewal, step: str) -> StepForm:
    return {"designed": DesignForm, "installed": InstallationForm}.get(step, StepForm)(data, case, step)
