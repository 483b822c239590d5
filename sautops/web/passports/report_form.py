"""Choosing a report's place and period, on the page and over REST."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, District, Railway, User
from passports.report.scope import Scope
from sautops.listing.filters import districts_of
from sautops.ui.forms import DayField, choices_from, require_valid
from sautops.web.planning.figures import check_period
from sautops.web.registry.point_list import crews_of


class ReportForm(forms.Form):
    """By default the person's own district or railway, and the last month that has ended."""

    railway = forms.ModelChoiceField(
        Railway.objects.none(), label=_("Railway"), required=False, to_field_name="name", empty_label="—"
    )
    district = forms.ModelChoiceField(
        District.objects.none(),
        label=_("District"),
        required=False,
        to_field_name="code",
        empty_label=_("All"),
    )
    crew = forms.ModelChoiceField(Crew.objects.none(), label=_("Crew"), required=False, empty_label=_("All"))
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)

    def __init__(self, query: Mapping[str, Any], user: User) -> None:
        super().__init__({name: query.get(name) for name in self.base_fields})
        self.user = user
        self.railways = Railway.objects.visible_to(user).order_by("sort_key")
        choices_from(self, "railway", self.railways)
        choices_from(self, "district", districts_of(user))
        choices_from(self, "crew", crews_of(user))
        if len(self.railways) < 2:
            self.fields["railway"].widget = forms.HiddenInput()
        if user.district_id:
            self.fields["district"].widget = forms.HiddenInput()

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            self._clean_place()
        self._offer_crews()
        if not self.errors:
            self._clean_period()
        return self.cleaned_data

    def _clean_place(self) -> None:
        given = self.cleaned_data
        crew = given["crew"]
        own = None if given["railway"] else self.user.district
        district = given["district"] = given["district"] or (crew.district if crew else own)
        only = self.railways[0] if len(self.railways) == 1 else None
        railway = given["railway"] = given["railway"] or (district.railway if district else only)
        if crew and crew.district != district:
            self.add_error("crew", _("The crew belongs to another district."))
        elif district and district.railway != railway:
            self.add_error("district", _("The district belongs to another railway."))
        elif railway is None:
            self.add_error("district", _("Choose a district or a railway."))

    def _offer_crews(self) -> None:
        """Crews of different districts share their names, so only the chosen district's are offered."""
        district, field = self.cleaned_data.get("district") or self.user.district, self.fields["crew"]
        if district:
            self.data = {**self.data, "district": district.code}
            crews = crews_of(self.user).filter(district=district).values_list("pk", "name")
            field.widget = forms.Select(choices=[("", _("All")), *crews])
        else:
            field.widget = forms.HiddenInput()

    def _clean_period(self) -> None:
        """One day alone stands for its month, from it or up to it."""
        given = self.cleaned_data
        districts = [given["district"]] if given["district"] else given["railway"].districts.all()
        today: date = max((district.today() for district in districts), default=timezone.localdate())
        typed = "since" if given["since"] else "until"
        month_end = given["since"] and given["since"] + relativedelta(day=31)
        until = given["until"] = given["until"] or month_end or today.replace(day=1) - timedelta(1)
        since = given["since"] = given["since"] or until.replace(day=1)
        self.data = {**self.data, "since": since, "until": until}
        if today < since <= until:
            self.add_error(typed, _("The period has not begun yet."))
        else:
            check_period(self, since, until)

    def scope(self) -> Scope:
        require_valid(self)
        return Scope(**self.cleaned_data)


def place_query(scope: Scope) -> dict[str, Any]:
    """As the lists take it. They cannot be narrowed to a railway."""
    district = {"district": scope.district.code} if scope.district else {}
    return district | ({"crew": scope.crew.pk} if scope.crew else {})


def query_of(scope: Scope) -> dict[str, Any]:
    place = place_query(scope) or {"railway": scope.railway.name}
    return place | {"since": scope.since, "until": scope.until}
