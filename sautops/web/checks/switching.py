"""The page on which a supervisor switches a point off, or on again, or corrects a switching."""

from datetime import datetime
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.checks.models import DefectState, Entry, EntryType, SwitchOffRequest
from maintenance.checks.outages import SWITCHES, moment_of
from maintenance.checks.switching import correct_switching, owed_checks, switch_point
from maintenance.norms import text_limits
from maintenance.registry.models import Point
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    TimeOfDayField,
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.lookup import point_or_404
from sautops.web.registry.point_columns import point_crumbs


class SwitchForm(PageForm):
    id = EntryIdField()
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"))
    journal_entry = forms.CharField(
        label=_("Entry in the inspection log"), max_length=text_limits.JOURNAL_ENTRY
    )
    reason = forms.CharField(
        label=_("Reason"), max_length=text_limits.REASON, widget=forms.Textarea({"rows": 2})
    )


class SwitchOffForm(SwitchForm):
    until_day = DayField(
        label=_("Switched on again: date"), required=False, help_text=_("For an outage that is already over.")
    )
    until_time = TimeOfDayField(label=_("Switched on again: time"), required=False)

    def clean(self) -> None:
        day, time = map(self.cleaned_data.get, ("until_day", "until_time"))
        if (day is None) != (time is None) and not self.errors:
            self.add_error("until_day" if day is None else "until_time", _("This must be filled in."))


class CorrectionForm(SwitchForm):
    correction = forms.CharField(label=_("Reason for the correction"), max_length=text_limits.REASON)


def moments_of(form: SwitchForm, now: datetime) -> dict[str, Any]:
    data = dict(form.cleaned_data)
    data["at"] = datetime.combine(data.pop("day"), data.pop("time"), now.tzinfo)
    day, time = data.pop("until_day", None), data.pop("until_time", None)
    return data | ({"until": datetime.combine(day, time, now.tzinfo)} if day else {})


def _reason_asked(request: HttpRequest, point: Point) -> str:
    """That of the request from which the supervisor came."""
    try:
        return point.switch_off_requests.get(uuid=UUID(request.GET.get("request", ""))).reason
    except (ValueError, SwitchOffRequest.DoesNotExist):
        return ""


@saves_once
def switch(request: HttpRequest, pk: int, off: bool) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.SUPERVISOR, point.district_id)
    now = point.district.local(timezone.now())
    initial = {"day": now.date(), "time": now.time(), "reason": _reason_asked(request, point) if off else ""}
    form = (SwitchOffForm if off else SwitchForm)(posted(request), initial=initial)
    form.fields["reason"].required = off
    if form.is_valid():
        with problems_into(form, {"at": "time", "until": "until_time"}):
            entry = switch_point(by=user, point=point, off=off, **moments_of(form, now))
            if owed := entry.body.get("owed_cards"):
                text = _("The point is switched on. These cards are still owed: %(cards)s.")
                messages.warning(request, text % {"cards": ", ".join(map(str, owed))})
            elif not off:
                messages.success(request, _("The point is switched on."))
            elif form.cleaned_data.get("until_day"):
                # An outage that has ended changes nothing at the top of the point's page.
                messages.success(request, _("The switching off and on are entered in the point's history."))
            return redirect("point", pk)
    title = _("Switch the point off") if off else _("Switch the point on")
    return form_page(
        request,
        form,
        "checks/switch.html",
        title=title,
        subtitle=point.full_name,
        breadcrumbs=point_crumbs(point),
        submit=title,
        danger=off,
        off=off,
        owed=owed_checks(point),
        defects=point.defects.filter(state=DefectState.OPEN, record=None),
    )


def point_of_entry(uuid: UUID) -> QuerySet[Point]:
    return Point.objects.filter(pk__in=Entry.objects.filter(uuid=uuid).values("point"))


@saves_once
@edits(point_of_entry)
def correct(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    entry = get_object_or_404(Entry.objects.visible_to(user), uuid=uuid, type__in=SWITCHES)
    require(user, Role.SUPERVISOR, entry.district_id)
    # A colleague may have corrected it meanwhile. The form then goes on from their version.
    entry = entry.point.entries.filter(place=entry.place, type=entry.type).latest("number")
    at = entry.district.local(moment_of(entry))
    stated = {field: entry.body[field] for field in ("reason", "journal_entry")}
    form = CorrectionForm(posted(request), initial={"day": at.date(), "time": at.time(), **stated})
    form.fields["reason"].required = entry.type == EntryType.SWITCH_OFF
    carry_version(form)
    if form.is_valid():
        with problems_into(form, {"at": "time"}):
            correct_switching(by=user, switch=entry, **moments_of(form, at))
            messages.success(request, _("The entry is corrected. The history keeps both."))
            return redirect("point", entry.point_id)
    crumbs = point_crumbs(entry.point)
    return form_page(request, form, title=_("Correct the entry"), subtitle=entry.caption, breadcrumbs=crumbs)
