"""A district's own days off and working days."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.planning.workdays import mark_day
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, form_page, posted, problems_into
from sautops.web.planning.plans import district_or_404, month_link


class DayForm(PageForm):
    day = DayField(label=_("Date"))
    working = forms.TypedChoiceField(
        label=_("In this district it is"),
        choices=[("no", _("A day off")), ("yes", _("A working day"))],
        coerce=lambda value: value == "yes",
    )


def own_days(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    district = district_or_404(user, pk)
    require(user, Role.SUPERVISOR, pk)
    form = DayForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            mark_day(by=user, district=district, **form.cleaned_data)
            messages.success(request, _("Saved. No work is left planned for a day off."))
            return redirect("plan-days", pk)
    return form_page(
        request,
        form,
        "planning/plans/days.html",
        title=_("Working days"),
        subtitle=district,
        breadcrumbs=[month_link(pk, district.today())],
        intro=_("Weekends and Russia's public holidays are known. Enter only the days that differ here."),
        days=district.own_days.filter(day__gte=district.today()).order_by("day"),
    )
