"""The districts, crews, stations and points that a form offers."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, User
from maintenance.registry.details import label_of
from maintenance.registry.models import Station
from sautops.listing import has_districts
from sautops.listing.filters import districts_of


def stations_of(user: User) -> QuerySet[Station]:
    return Station.objects.visible_to(user).order_by("sort_key")


class DistrictField(forms.ModelChoiceField):
    """The user's districts. With only one there is nothing to choose, and it is filled in."""

    def __init__(self) -> None:
        super().__init__(None, label=_("District"), empty_label="—")

    def offer_to(self, user: User) -> None:
        self.queryset = districts_of(user)
        districts = list(self.queryset[:2])
        if len(districts) == 1:
            self.initial, self.widget = districts[0].pk, forms.HiddenInput()
        if not districts:
            self.help_text = _("There are no districts yet. An administrator adds them in “Administration”.")


class Crews(forms.ModelChoiceField):
    """The user's crews, each with its district if the user has several."""

    with_district = False

    def offer_to(self, user: User) -> None:
        crews = Crew.objects.visible_to(user).select_related("district")
        self.queryset = crews.order_by("district__sort_key", "sort_key")
        self.with_district = has_districts(user)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.district} · {obj}" if self.with_district else str(obj)


class CrewField(Crews):
    def __init__(self, **options: Any) -> None:
        super().__init__(None, label=_("Crew"), required=False, empty_label="—", **options)


class SupervisedCrewsField(Crews, forms.ModelMultipleChoiceField):
    def __init__(self, label: Any) -> None:
        help_text = _(
            "The board, the lists and the plan open on them, and reminders tell of them. "
            "With none ticked, they are of the whole district. Rights do not change."
        )
        super().__init__(
            None, label=label, required=False, widget=forms.CheckboxSelectMultiple, help_text=help_text
        )


class StationField(forms.ModelChoiceField):
    with_district = False

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} ({obj.district})" if self.with_district else str(obj)


class PointField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return label_of(obj)


def offer_choices(form: forms.BaseForm, user: User) -> None:
    """Fills the form's district and crew fields with the user's own."""
    for field in form.fields.values():
        if isinstance(field, Crews | DistrictField):
            field.offer_to(user)
