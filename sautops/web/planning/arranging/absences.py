"""People's absences and their stand-ins."""

from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.planning.absences import enter_absence, withdraw_absence
from maintenance.planning.models import Absence
from maintenance.planning.roster import assignable_people
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, Listing, SearchFilter, has_districts
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    choices_from,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import Link, link_to
from sautops.web.planning.arranging.withdrawing import (
    DECISION_COLUMNS,
    plan_link,
    standing_filter,
    withdrawal_page,
)
from sautops.web.planning.plans import district_or_404, month_link


class AbsenceFilters(Filters):
    search = SearchFilter("person__search_key", "stand_in__search_key")
    district = DistrictFilter()
    since = DayFilter("until", "gte", label=_("From"))
    until = DayFilter("since", "lte", label=_("To"))
    standing = standing_filter()


def actions_of(user: User) -> list[Link]:
    if not (user.district_id and may(user, Role.SUPERVISOR)):
        return plan_link(user)
    new = link_to(_("Enter an absence"), "absence-new", user.district_id, icon="plus", primary=True)
    return [new, *plan_link(user)]


ABSENCES = Listing(
    name="absences",
    title=_("Absences"),
    rows=lambda user: Absence.objects.visible_to(user).select_related(
        "district", "person", "stand_in", "entered_by", "withdrawn_by"
    ),
    filters=AbsenceFilters,
    columns=[
        Column("person", _("Who is away"), "person.name", sort=["person__sort_key"]),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("since", _("First day"), sort=["since"]),
        Column("until", _("Last day"), sort=["until"]),
        Column("stand_in", _("Stand-in"), lambda row: row.stand_in and row.stand_in.name),
        *DECISION_COLUMNS,
    ],
    sort="-since",
    empty=_("No absence has been entered."),
    actions=actions_of,
)


class AbsenceForm(PageForm):
    id = EntryIdField()
    person = forms.ModelChoiceField(User.objects.none(), label=_("Who is away"), empty_label="—")
    since = DayField(label=_("First day"))
    until = DayField(label=_("Last day"))
    stand_in = forms.ModelChoiceField(
        User.objects.none(),
        label=_("Stand-in"),
        required=False,
        empty_label="—",
        help_text=_("With no stand-in the work goes back to the crew, or to days when someone is at work."),
    )


@saves_once
def new_absence(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    district = district_or_404(user, pk)
    require(user, Role.SUPERVISOR, pk)
    form = AbsenceForm(posted(request))
    for name in ("person", "stand_in"):
        choices_from(form, name, assignable_people(pk))
    if form.is_valid():
        with problems_into(form):
            absence, _is_new = enter_absence(by=user, **form.cleaned_data)
            messages.success(request, _("The absence is entered, and the plan has followed it."))
            return redirect(month_link(pk, absence.since).url)
    back = month_link(pk, district.today())
    return form_page(request, form, title=_("Enter an absence"), subtitle=district, breadcrumbs=[back])


@saves_once
def withdraw(request: HttpRequest, uuid: UUID) -> HttpResponse:
    absence = get_object_or_404(Absence.objects.visible_to(user_of(request)), uuid=uuid)
    return withdrawal_page(
        request,
        absence,
        partial(withdraw_absence, absence=absence),
        link_to(_("Absences"), "absences"),
        title=_("Withdraw the absence"),
        subtitle=absence,
        intro=_(
            "The person gets back the work that is not done yet, and the crew's days are laid out again."
        ),
    )
