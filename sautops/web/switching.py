"""The page on which a supervisor switches a point off, or on again."""

from datetime import datetime

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.checks.models import DefectState
from maintenance.checks.switching import owed_checks, switch_point
from sautops.forms import DayField, EntryIdField, PageForm, TimeOfDayField, form_page, posted, problems_into
from sautops.lookup import point_or_404
from sautops.web.navigation import user_of
from sautops.web.point_lists import point_crumbs


class SwitchForm(PageForm):
    id = EntryIdField()
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"))
    journal_entry = forms.CharField(label=_("Entry in the inspection log"), max_length=100)
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=forms.Textarea({"rows": 2}))


def switch(request: HttpRequest, pk: int, off: bool) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.SUPERVISOR, point.district_id)
    now = point.district.local(timezone.now())
    form = SwitchForm(posted(request), initial={"day": now.date(), "time": now.time()})
    form.fields["reason"].required = off
    if form.is_valid():
        data = dict(form.cleaned_data)
        at = datetime.combine(data.pop("day"), data.pop("time"), now.tzinfo)
        with problems_into(form, {"at": "time"}):
            entry = switch_point(by=user, point=point, off=off, at=at, **data)
            if owed := entry.body.get("owed_cards"):
                text = _("The point is switched on. These cards are still owed: %(cards)s.")
                messages.warning(request, text % {"cards": ", ".join(map(str, owed))})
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


urlpatterns = [
    path("points/<int:pk>/switch-off/", switch, {"off": True}, name="switch-off"),
    path("points/<int:pk>/switch-on/", switch, {"off": False}, name="switch-on"),
]
