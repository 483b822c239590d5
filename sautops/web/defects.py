"""The list of defects."""

import django_filters
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from maintenance.checks.models import Defect, DefectState
from sautops.listing import Column, Listing, list_view
from sautops.web.point_lists import PointRowFilters, card_filter, point_columns

TONES = {DefectState.OPEN: "failed", DefectState.CLOSED: "ok", DefectState.WITHDRAWN: "unknown"}


class DefectFilters(PointRowFilters):
    card = card_filter("record__card")
    state = django_filters.ChoiceFilter(label=_("State"), choices=DefectState.choices)


DEFECTS = Listing(
    name="defects",
    title=_("Defects"),
    rows=lambda user: Defect.objects.visible_to(user).select_related(
        "point__station", "district", "record__snapshot"
    ),
    filters=DefectFilters,
    columns=[
        *point_columns(),
        Column("opened_on", _("Found on"), sort=["opened_on"]),
        Column(
            "summary", _("What is wrong"), link=lambda defect: reverse("record", args=[defect.record.uuid])
        ),
        Column("state", _("State"), Defect.get_state_display, badge=lambda defect: TONES[defect.state]),
        Column("closed_on", _("Mended on"), sort=["closed_on"]),
    ],
    sort="-opened_on",
    empty=_("No defects. A check that is out of norm opens one."),
)

urlpatterns = [path("defects/", list_view(DEFECTS), name="defects")]
