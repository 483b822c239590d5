"""The list of work that was put off past its due day."""

from functools import partial
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_list_or_404
from django.utils.translation import gettext_lazy as _

from maintenance.planning.models import Postponement
from maintenance.planning.postponements import withdraw_postponement
from sautops.listing import Column, DayFilter, DistrictFilter, FlagFilter, Listing, through
from sautops.ui.current_user import user_of
from sautops.ui.forms import saves_once
from sautops.ui.links import link_to
from sautops.web.planning.arranging.withdrawing import (
    DECISION_COLUMNS,
    plan_link,
    standing_filter,
    withdrawal_page,
)
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns


class PostponementFilters(PointRowFilters):
    district = DistrictFilter("point__district")
    card = card_filter()
    since = DayFilter("due_on", "gte", label=_("From"))
    until = DayFilter("due_on", "lte", label=_("To"))
    allowed = FlagFilter(label=_("Permission is recorded"), method="by_permission")
    standing = standing_filter()

    def by_permission(self, rows: QuerySet[Postponement], name: str, allowed: bool) -> QuerySet[Postponement]:
        complete = {"allowed_by__gt": "", "document__gt": ""}
        return rows.filter(**complete) if allowed else rows.exclude(**complete)


POSTPONEMENTS = Listing(
    name="postponements",
    title=_("Postponements"),
    rows=lambda user: Postponement.objects.visible_to(user).select_related(
        "point__station", "point__district", "entered_by", "withdrawn_by"
    ),
    filters=PostponementFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card"]),
        Column("due_on", _("Due"), sort=["due_on"]),
        Column("moved_to", _("Postponed to"), sort=["moved_to"]),
        Column("moved_from", _("Moved from"), export_only=True),
        Column("reason", _("Reason")),
        Column(
            "allowed_by",
            _("Allowed by"),
            lambda row: row.allowed_by or _("Not recorded"),
            badge=lambda row: None if row.allowed_by else "soon",
        ),
        Column("document", _("Document of permission")),
        *DECISION_COLUMNS,
    ],
    sort="-entered_by",
    empty=_("No work has been put off past its due day."),
    actions=plan_link,
    at_stations=through(),
)


@saves_once
def withdraw(request: HttpRequest, uuid: UUID) -> HttpResponse:
    rows = get_list_or_404(POSTPONEMENTS.rows(user_of(request)).order_by("pk"), uuid=uuid)
    intro = _("Work that is not done yet goes back to the day that it had, or to the nearest working day.")
    return withdrawal_page(
        request,
        rows[0],
        partial(withdraw_postponement, id=uuid),
        link_to(_("Postponements"), "postponements"),
        title=_("Withdraw the postponement"),
        subtitle=f"{rows[0].point.station.name}, {rows[0]}",
        intro=f"{_('Checks')}: {len(rows)}. {intro}",
    )
