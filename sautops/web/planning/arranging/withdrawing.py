"""What the lists of approvals, absences and postponements share: a row's state, and its withdrawal."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.norms import text_limits
from maintenance.planning.models.decisions import Decision
from sautops.listing import Column, FlagFilter, Listing, list_page
from sautops.ui.current_user import user_of
from sautops.ui.display import show
from sautops.ui.forms import PageForm, form_page, posted, problems_into
from sautops.ui.links import Link, link_to

WITHDRAW = pgettext_lazy("decision", "Withdraw")


def plan_link(user: User) -> list[Link]:
    return [link_to(_("Plan-graph"), "plans", icon="calendar")]


def standing_filter() -> FlagFilter:
    return FlagFilter("withdrawn_at", lookup_expr="isnull", label=_("Not withdrawn"))


def withdrawal_of(row: Decision) -> str:
    if not row.withdrawn_at:
        return ""
    return f"{row.withdrawn_by}, {show(row.withdrawn_at)}: {row.withdrawal_reason}"


DECISION_COLUMNS = [
    Column("entered_by", pgettext_lazy("decision", "Entered by"), "entered_by.name", sort=["entered_at"]),
    Column("entered_at", pgettext_lazy("decision", "Entered at"), export_only=True),
    Column("withdrawn", pgettext_lazy("decision", "Withdrawn"), withdrawal_of),
]


def decision_list(listing: Listing, withdraw_page: str) -> Callable[[HttpRequest], HttpResponseBase]:
    """On the page, a supervisor's last column also withdraws a row. The export has no such link."""
    action = Column(
        "withdrawn",
        pgettext_lazy("decision", "Withdrawal"),
        lambda row: withdrawal_of(row) or WITHDRAW,
        link=lambda row: None if row.withdrawn_at else reverse(withdraw_page, args=[row.uuid]),
    )
    with_links = replace(listing, columns=[*listing.columns[:-1], action])

    def view(request: HttpRequest) -> HttpResponseBase:
        acts = may(user_of(request), Role.SUPERVISOR) and not request.GET.get("export")
        return list_page(request, with_links if acts else listing)

    return view


class WithdrawalForm(PageForm):
    reason = forms.CharField(label=_("Reason"), max_length=text_limits.REASON)


def withdrawal_page(
    request: HttpRequest, row: Decision, withdraw: Callable[..., None], back: Link, **context: Any
) -> HttpResponse:
    """`withdraw` takes `by` and `reason`."""
    user, form = user_of(request), WithdrawalForm(posted(request))
    require(user, Role.SUPERVISOR)
    if row.withdrawn_at and not form.is_bound:
        messages.info(request, _("%(name)s has already withdrawn this.") % {"name": row.withdrawn_by})
        return redirect(back.url)
    if form.is_valid():
        with problems_into(form):
            withdraw(by=user, **form.cleaned_data)
            messages.success(request, _("It is withdrawn, and stays in the list with your reason."))
            return redirect(back.url)
    return form_page(request, form, breadcrumbs=[back], submit=context["title"], danger=True, **context)
