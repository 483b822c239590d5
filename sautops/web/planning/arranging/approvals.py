"""Approving a month, and the list of approvals."""

from datetime import date
from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count, Max
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role
from maintenance.accounts.rights import require
from maintenance.norms import text_limits
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.planning.approvals import approve_month, items_of_month, withdraw_approval
from maintenance.planning.models import Approval
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, Listing, has_districts
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.web.planning.arranging.withdrawing import (
    DECISION_COLUMNS,
    plan_link,
    standing_filter,
    withdrawal_page,
)
from sautops.web.planning.plans import district_or_404, month_link


class ApprovalFilters(Filters):
    district = DistrictFilter()
    since = DayFilter("month", "gte", label=_("From"))
    until = DayFilter("month", "lte", label=_("To"))
    standing = standing_filter()


def items_url(approval: Approval) -> str:
    return reverse("plan-approved", query={"approval": approval.uuid})


APPROVALS = Listing(
    name="approvals",
    title=_("Approvals of the plan"),
    rows=lambda user: Approval.objects.visible_to(user).select_related(
        "district", "entered_by", "withdrawn_by"
    ),
    filters=ApprovalFilters,
    columns=[
        Column("month", _("Month"), "period", link=items_url, sort=["month"]),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("approved_by", _("Approved by"), "approver"),
        Column("approved_on", _("Approved on"), sort=["approved_on"]),
        *DECISION_COLUMNS,
    ],
    sort="-month",
    empty=_("No month has been approved yet."),
    actions=plan_link,
)


class ApprovalForm(PageForm):
    id = EntryIdField()
    approved_by = forms.CharField(
        label=_("Approved by"), max_length=text_limits.NAME, help_text=_("Surname and initials")
    )
    position = forms.CharField(label=_("Position"), max_length=text_limits.NAME, required=False)
    approved_on = DayField(label=_("Approved on"))


@saves_once
@edits(lambda pk, year, month: District.objects.filter(pk=pk))
def approve(request: HttpRequest, pk: int, year: int, month: int) -> HttpResponse:
    user = user_of(request)
    district = district_or_404(user, pk)
    require(user, Role.SUPERVISOR, pk)
    if not (EARLIEST_DAY.year < year < LATEST_DAY.year and 1 <= month <= 12):
        raise Http404
    first = date(year, month, 1)
    back = month_link(pk, first)
    last = district.approvals.order_by("pk").values("approved_by", "position").last()
    form = ApprovalForm(posted(request), initial={**(last or {}), "approved_on": district.today()})
    plan = items_of_month(district, first).aggregate(checks=Count("pk"), changed_at=Max("changed_at"))
    # What is approved must be what the person saw.
    changed_at = plan["changed_at"] and f"{district.local(plan['changed_at']):%d.%m.%Y %H:%M:%S}"
    carry_version(
        form, {_("Checks planned"): plan["checks"], _("Last changed"): changed_at}, ignore=form.fields
    )
    if form.is_valid():
        with problems_into(form):
            approve_month(by=user, district=district, month=first, **form.cleaned_data)
            messages.success(request, _("The month's plan is approved, and kept as it stands now."))
            return redirect(back.url)
    intro = _(
        "The whole district's month is kept as it stands now (checks: %(checks)s). "
        "Work can still be moved and assigned, and shows as a change."
    )
    return form_page(
        request,
        form,
        title=_("Approve the plan"),
        subtitle=f"{district} · {Approval(month=first).period}",
        breadcrumbs=[back],
        intro=intro % plan,
        submit=_("Approve the plan"),
    )


@saves_once
def withdraw(request: HttpRequest, uuid: UUID) -> HttpResponse:
    approval = get_object_or_404(Approval.objects.visible_to(user_of(request)), uuid=uuid)
    return withdrawal_page(
        request,
        approval,
        partial(withdraw_approval, approval=approval),
        month_link(approval.district_id, approval.month),
        title=_("Withdraw the approval"),
        subtitle=approval,
        intro=_("The month then counts against the plan as it stands, and can be approved anew."),
    )
