"""A planned visit: its work, and the supervisor's form that assigns or moves some or all of it."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may, require
from maintenance.norms import text_limits
from maintenance.norms.words import show
from maintenance.planning.plans import assign_work, assignable_people, move_work
from maintenance.planning.progress import Visit, items_of, progress_of, visits_of
from maintenance.registry.models import Station
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, carry_version, edits, form_page, posted, problems_into
from sautops.web.planning.plans import month_link

AS_IT_IS = "keep"


def visit_address(visit: Visit) -> str:
    return reverse("plan-visit", args=[visit.station.pk, visit.day.isoformat()])


class VisitForm(PageForm):
    marks_optional = False

    items = forms.TypedMultipleChoiceField(
        label=_("Planned work"),
        coerce=int,
        error_messages={
            "required": _("Tick the work to change."),
            "invalid_choice": _("Some of this work is already done, or has been planned anew."),
        },
    )
    assignee = forms.ChoiceField(label=_("Assigned to"), required=False)
    day = DayField(label=_("Move to"), required=False)
    reason = forms.CharField(
        label=_("Reason"),
        max_length=text_limits.REASON,
        required=False,
        help_text=_("Needed for a day past the due day."),
    )

    def __init__(self, data: QueryDict | None, visit: Visit) -> None:
        self.open = {work.item.pk: work.item for work in visit.work if work.is_open}
        self.visit = visit
        self.people = {str(person.pk): person for person in assignable_people(visit.station.district_id)}
        assigned = {str(item.assignee_id or "") for item in self.open.values()}
        # Anything but one choice of the list is left as it is, unless the person chooses.
        is_plain = len(assigned) == 1 and assigned <= {"", *self.people}
        super().__init__(
            data, initial={"day": visit.day, "assignee": assigned.pop() if is_plain else AS_IT_IS}
        )
        fields: dict[str, Any] = self.fields
        fields["items"].choices = [(pk, item.point.name) for pk, item in self.open.items()]
        as_it_is = [(AS_IT_IS, _("Leave as it is"))] if not is_plain else []
        fields["assignee"].choices = [*as_it_is, ("", _("The crew")), *self.people.items()]

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("reason") and "day" in self.cleaned_data and not self.new_day():
            self.add_error("day", _("A reason goes with a new day. Choose the day, or clear the reason."))
        return self.cleaned_data

    def new_day(self) -> date | None:
        day: date | None = self.cleaned_data["day"]
        return day if day != self.visit.day else None

    def is_reassigned(self) -> bool:
        return "assignee" in self.data and self.cleaned_data["assignee"] != self.initial["assignee"]

    def facts(self) -> dict[str, str]:
        """What the page showed of the open work."""
        return {
            f"{item.point.name}, {item.card_info}": str(item.assignee or _("The crew"))
            for item in self.open.values()
        }

    def ticked(self) -> set[int]:
        return {pk for pk in self.open if not self.is_bound or str(pk) in self["items"].value()}


def save_visit(request: HttpRequest, user: User, form: VisitForm) -> HttpResponse:
    data, day = form.cleaned_data, form.new_day()
    items = [form.open[item] for item in data["items"]]
    if form.is_reassigned():
        assign_work(by=user, items=items, assignee=form.people.get(data["assignee"]))
    if day:
        move_work(by=user, items=items, day=day, reason=data["reason"])
        messages.success(request, _("The work is moved to %(day)s.") % {"day": show(day)})
    elif form.is_reassigned():
        messages.success(request, _("Saved."))
    else:
        messages.info(request, _("Nothing was changed: choose another person or another day."))
    return redirect("plan-visit", form.visit.station.pk, (day or form.visit.day).isoformat())


@edits(lambda pk, day: District.objects.filter(stations=pk))
def visit_page(request: HttpRequest, pk: int, day: str) -> HttpResponse:
    user = user_of(request)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    try:
        planned_on = date.fromisoformat(day)
    except ValueError:
        raise Http404 from None
    if request.method == "POST":
        require(user, Role.SUPERVISOR, station.district_id)
    back = month_link(station.district_id, planned_on)
    visits = visits_of(progress_of(items_of(user).filter(point__station=station, planned_on=planned_on)))
    if not visits:
        messages.warning(request, _("Nothing is planned at this station on that day any more."))
        if request.method == "POST":
            messages.error(request, _("Nothing was saved: this work was moved or dropped meanwhile."))
        return redirect(back.url)

    form = VisitForm(posted(request), visits[0])
    carry_version(form, form.facts(), ignore=["items", "assignee"])
    if form.is_valid():
        with problems_into(form), transaction.atomic():
            return save_visit(request, user, form)
    return form_page(
        request,
        form,
        "planning/plans/visit.html",
        title=f"{station.name}, {show(planned_on)}",
        subtitle=station.crew,
        breadcrumbs=[back],
        visit=visits[0],
        ticked=form.ticked(),
        may_change=bool(form.open) and may(user, Role.SUPERVISOR),
        may_enter=may(user, Role.MECHANIC),
    )
