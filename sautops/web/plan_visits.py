"""A planned visit: its work, and the supervisor's form that assigns or moves some or all of it."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.norms.words import show
from maintenance.planning.plans import assign_work, assignable_people, move_work
from maintenance.planning.progress import Visit, items_of, progress_of, visits_of
from maintenance.registry.models import Station
from sautops.forms import DayField, PageForm, form_page, posted, problems_into
from sautops.web.navigation import user_of
from sautops.web.plans import month_link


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
    assignee: "forms.ModelChoiceField[User]" = forms.ModelChoiceField(
        None, label=_("Assigned to"), required=False, empty_label=_("The crew")
    )
    day = DayField(label=_("Move to"), required=False)
    reason = forms.CharField(
        label=_("Reason"), max_length=500, required=False, help_text=_("Needed for a day past the due day.")
    )

    def __init__(self, data: Any, visit: Visit) -> None:
        self.open = {work.item.pk: work.item for work in visit.work if work.is_open}
        people = {item.assignee_id for item in self.open.values()}
        assignee = people.pop() if len(people) == 1 else None
        super().__init__(data, initial={"day": visit.day, "assignee": assignee})
        fields: dict[str, Any] = self.fields
        fields["items"].choices = [(pk, item.point.name) for pk, item in self.open.items()]
        fields["assignee"].queryset = assignable_people(visit.station.district_id)
        fields["day"].required = bool(data and "move" in data)

    def ticked(self) -> set[int]:
        return {pk for pk in self.open if not self.is_bound or str(pk) in self["items"].value()}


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
        return redirect(back.url)

    form = VisitForm(posted(request), visits[0])
    if form.is_valid():
        data = form.cleaned_data
        items = [form.open[item] for item in data["items"]]
        with problems_into(form):
            if "move" in request.POST:
                move_work(by=user, items=items, day=data["day"], reason=data["reason"])
                messages.success(request, _("The work is moved to %(day)s.") % {"day": show(data["day"])})
                return redirect("plan-visit", pk, data["day"].isoformat())
            assign_work(by=user, items=items, assignee=data["assignee"])
            messages.success(request, _("Saved."))
            return redirect(request.path)
    return form_page(
        request,
        form,
        "plans/visit.html",
        title=f"{station.name}, {show(planned_on)}",
        subtitle=station.crew,
        breadcrumbs=[back],
        visit=visits[0],
        ticked=form.ticked(),
        may_change=bool(form.open) and may(user, Role.SUPERVISOR),
        may_enter=may(user, Role.MECHANIC),
    )


urlpatterns = [path("plans/visits/<int:pk>/<str:day>/", visit_page, name="plan-visit")]
