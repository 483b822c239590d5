"""A planned visit or ride: its work, and the supervisor's form that assigns or moves some or all of it."""

from dataclasses import replace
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
from maintenance.norms.cards import CARDS, RIDE_CARDS
from maintenance.norms.words import show
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.outings import PlannedRide, on_ride_through, outings_of
from maintenance.planning.plans import assign_work, assignable_people, move_work
from maintenance.planning.progress import Visit, items_of, progress_of
from maintenance.planning.work_times import times_of
from maintenance.registry.models import Station
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, carry_version, edits, form_page, posted, problems_into
from sautops.ui.links import Link
from sautops.web.planning.plans import month_link
from sautops.web.planning.trips import IN_THE_CAB

AS_IT_IS = "keep"
PERMISSION = ("allowed_by", "document")


def visit_address(visit: Visit) -> str:
    if isinstance(visit, PlannedRide):
        return reverse("plan-ride", args=[visit.station.pk, visit.day.isoformat(), visit.card])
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
    allowed_by = forms.CharField(
        label=_("Allowed by"),
        max_length=text_limits.NAME,
        required=False,
        help_text=_("For a day past the due day: the position and the name."),
    )
    document = forms.CharField(
        label=_("Document of permission"),
        max_length=text_limits.BASIS,
        required=False,
        help_text=_("Its number and date. The work stays overdue."),
    )

    def __init__(self, data: QueryDict | None, visit: Visit) -> None:
        self.open = {work.item.pk: work.item for work in visit.work if work.is_open}
        self.visit = visit
        self.is_movable = LABORATORY_CAR not in visit.cards
        self.people = {str(person.pk): person for person in assignable_people(visit.station.district_id)}
        assigned = {str(item.assignee_id or "") for item in self.open.values()}
        # Anything but one choice of the list is left as it is, unless the person chooses.
        is_plain = len(assigned) == 1 and assigned <= {"", *self.people}
        super().__init__(
            data, initial={"day": visit.day, "assignee": assigned.pop() if is_plain else AS_IT_IS}
        )
        fields: dict[str, Any] = self.fields
        fields["items"].choices = [(pk, visit.name_of(item.point)) for pk, item in self.open.items()]
        as_it_is = [(AS_IT_IS, _("Leave as it is"))] if not is_plain else []
        fields["assignee"].choices = [*as_it_is, ("", _("The crew")), *self.people.items()]

    def clean(self) -> dict[str, Any]:
        if (
            self.cleaned_data.get("reason")
            and "day" in self.cleaned_data
            and not (self.new_day() or self.allows())
        ):
            self.add_error("day", _("A reason goes with a new day. Choose the day, or clear the reason."))
        return self.cleaned_data

    def new_day(self) -> date | None:
        day: date | None = self.cleaned_data["day"]
        return day if day != self.visit.day else None

    def allows(self) -> bool:
        return any(self.cleaned_data.get(name) for name in PERMISSION)

    def is_reassigned(self) -> bool:
        return "assignee" in self.data and self.cleaned_data["assignee"] != self.initial["assignee"]

    def facts(self) -> dict[str, str]:
        """What the page showed of the open work."""
        return {
            f"{self.visit.name_of(item.point)}, {item.card_info}": " · ".join(
                filter(None, (str(item.assignee or _("The crew")), item.permission))
            )
            for item in self.open.values()
        }

    def ticked(self) -> set[int]:
        return {pk for pk in self.open if not self.is_bound or str(pk) in self["items"].value()}


def save_visit(request: HttpRequest, user: User, form: VisitForm) -> HttpResponse:
    data, day = form.cleaned_data, form.new_day()
    items = [form.open[item] for item in data["items"]]
    # The day first, since it decides whether the person is at work.
    if day or form.allows():
        given = {name: data[name] for name in ("reason", *PERMISSION)}
        move_work(by=user, items=items, day=day or form.visit.day, **given)
    if form.is_reassigned():
        assign_work(by=user, items=items, assignee=form.people.get(data["assignee"]))
    if day:
        messages.success(request, _("The work is moved to %(day)s.") % {"day": show(day)})
    elif form.is_reassigned() or form.allows():
        messages.success(request, _("Saved."))
    else:
        messages.info(request, _("Nothing was changed: choose another person or another day."))
    return redirect(visit_address(replace(form.visit, day=day or form.visit.day)))


def _read_address(request: HttpRequest, pk: int, day: str) -> tuple[User, Station, date]:
    user = user_of(request)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    try:
        planned_on = date.fromisoformat(day)
    except ValueError:
        raise Http404 from None
    if request.method == "POST":
        require(user, Role.SUPERVISOR, station.district_id)
    return user, station, planned_on


@edits(lambda pk, day: District.objects.filter(stations=pk))
def visit_page(request: HttpRequest, pk: int, day: str) -> HttpResponse:
    user, station, planned_on = _read_address(request, pk, day)
    found = outings_of(progress_of(items_of(user).filter(point__station=station, planned_on=planned_on)))
    # A calendar may still hold this address for the station's part of a ride.
    if found and found[0].is_ride and request.method != "POST":
        return redirect(visit_address(found[0]))
    if not found or found[0].is_ride:
        return _gone(
            request, station, planned_on, _("Nothing is planned at this station on that day any more.")
        )
    return _outing_page(request, found[0], subtitle=station.crew)


@edits(lambda pk, day, card: District.objects.filter(stations=pk))
def ride_page(request: HttpRequest, pk: int, day: str, card: int) -> HttpResponse:
    """`pk` is any station of the crew that rides."""
    user, station, planned_on = _read_address(request, pk, day)
    if card not in RIDE_CARDS:
        raise Http404
    items = items_of(user).filter(on_ride_through(station, card), planned_on=planned_on)
    if not (found := outings_of(progress_of(items))):
        return _gone(request, station, planned_on, _("This ride is no longer planned for that day."))
    actions = [Link(_("Trips"), reverse("trips", query={"card": card}), "history")]
    if may(user, Role.MECHANIC):
        actions.append(Link(_("Mark a ride in the cab"), IN_THE_CAB, "train"))
    return _outing_page(request, found[0], subtitle=CARDS[card], actions=actions)


def _gone(request: HttpRequest, station: Station, day: date, cause: Any) -> HttpResponse:
    messages.warning(request, cause)
    if request.method == "POST":
        messages.error(request, _("Nothing was saved: this work was moved or dropped meanwhile."))
    return redirect(month_link(station.district_id, day).url)


def _outing_page(request: HttpRequest, visit: Visit, **context: object) -> HttpResponse:
    user, form = user_of(request), VisitForm(posted(request), visit)
    carry_version(
        form,
        form.facts(),
        ignore=["items", "assignee", *(() if form.is_movable else ("day", "reason", *PERMISSION))],
    )
    if form.is_valid():
        with problems_into(form), transaction.atomic():
            return save_visit(request, user, form)
    return form_page(
        request,
        form,
        "planning/plans/visit.html",
        title=f"{visit.place}, {show(visit.day)}",
        breadcrumbs=[month_link(visit.station.district_id, visit.day)],
        visit=visit,
        hours=times_of(visit.station.district).hours_for(work.item.card for work in visit.work),
        ticked=form.ticked(),
        may_change=bool(form.open) and may(user, Role.SUPERVISOR),
        may_enter=may(user, Role.MECHANIC),
        **context,
    )
