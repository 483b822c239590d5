"""Requests to switch a point off: the list, asking, and the supervisor's answer."""

from uuid import UUID

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.models import Withdrawal
from maintenance.checks.models import DefectState, RequestState, SwitchOffRequest
from maintenance.checks.switch_off_requests import ask_to_switch_off, decline_request
from maintenance.lifecycle.withdrawing import may_withdraw
from maintenance.norms import text_limits
from sautops.listing import Column, Listing, through
from sautops.ui.current_user import user_of
from sautops.ui.forms import EntryIdField, PageForm, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link
from sautops.ui.lookup import point_or_404
from sautops.web.lifecycle.withdrawal import void_link
from sautops.web.registry.point_columns import PointRowFilters, point_columns, point_crumbs

TONES = dict.fromkeys(RequestState, "unknown") | {RequestState.WAITING: "overdue", RequestState.DONE: "off"}


def requests_of(user: User) -> QuerySet[SwitchOffRequest]:
    related = ("point__station", "district", "asked_by", "declined_by")
    return SwitchOffRequest.objects.visible_to(user).select_related(*related)


def waiting_requests(user: User) -> QuerySet[SwitchOffRequest]:
    return requests_of(user).filter(state=RequestState.WAITING).order_by("asked_at", "pk")


class RequestFilters(PointRowFilters):
    state = django_filters.ChoiceFilter(label=_("State"), choices=RequestState.choices)


REQUESTS = Listing(
    name="switch-off-requests",
    title=_("Requests to switch off"),
    rows=requests_of,
    filters=RequestFilters,
    columns=[
        *point_columns(),
        Column("asked_at", _("When"), sort=["asked_at"]),
        Column("reason", _("Reason"), link=lambda row: reverse("switch-off-request", args=[row.uuid])),
        Column("asked_by", _("Who asks")),
        Column("state", _("State"), SwitchOffRequest.get_state_display, badge=lambda row: TONES[row.state]),
        Column("answer", _("Why it is declined"), export_only=True),
    ],
    sort="-asked_at",
    empty=_(
        "No requests. An electromechanic asks on the point's page, or on the phone after a failed check."
    ),
    at_stations=through(),
)


class RequestForm(PageForm):
    id = EntryIdField()
    reason = forms.CharField(
        label=_("Why it must be switched off"),
        max_length=text_limits.REASON,
        widget=forms.Textarea({"rows": 3}),
    )


class DeclineForm(PageForm):
    reason = forms.CharField(
        label=_("Why it is declined"), max_length=text_limits.REASON, widget=forms.Textarea({"rows": 2})
    )


@saves_once
def ask(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.MECHANIC, point.district_id)
    form = RequestForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            asked, _is_new = ask_to_switch_off(by=user, point=point, **form.cleaned_data)
            if asked.state == RequestState.WAITING:
                messages.success(request, _("The request is with the supervisor."))
            return redirect("switch-off-request", asked.uuid)
    return form_page(
        request,
        form,
        title=_("Request to switch off"),
        subtitle=point.full_name,
        breadcrumbs=point_crumbs(point),
        intro=_("A request does not switch the point off. If it cannot wait, also phone the supervisor."),
        submit=_("Send the request"),
    )


@saves_once
def request_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    asked = get_object_or_404(requests_of(user), uuid=uuid)
    form = DeclineForm(posted(request))
    if form.is_bound:
        require(user, Role.SUPERVISOR, asked.district_id)
    if form.is_valid():
        with problems_into(form):
            decline_request(by=user, request=asked, **form.cleaned_data)
            return redirect("switch-off-request", uuid)
    may_answer = asked.state == RequestState.WAITING and may(user, Role.SUPERVISOR)
    switching = reverse("switch-off", args=[asked.point_id], query={"request": uuid})
    actions = [Link(_("Switch off"), switching, "off", primary=True)] if may_answer else []
    if asked.state != RequestState.WITHDRAWN and may_withdraw(user, asked):
        actions.append(void_link(asked, rare=may_answer))
    return form_page(
        request,
        form,
        "checks/switch_off_request.html",
        title=_("Request to switch off"),
        subtitle=asked.point.full_name,
        breadcrumbs=point_crumbs(asked.point),
        actions=actions,
        asked=asked,
        tone=TONES[RequestState(asked.state)],
        may_answer=may_answer,
        withdrawal=Withdrawal.objects.filter(subject=uuid).select_related("by").first(),
        is_mended=asked.point.defects.filter(
            state=DefectState.CLOSED, closed_on__gte=asked.district.local(asked.asked_at).date()
        ).exists(),
        defects=asked.point.defects.filter(state=DefectState.OPEN)
        .select_related("record__snapshot")
        .order_by("pk"),
    )
