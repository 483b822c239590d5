"""A point's charts, and the watch list."""

from collections import defaultdict
from math import inf

import django_filters
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.norms.cards import CARDS
from maintenance.norms.drift import KINDS
from maintenance.norms.schedule import EVENTS
from maintenance.planning.models import Watch
from maintenance.planning.trends import events_of, whole_series
from sautops.listing import Column, Listing
from sautops.ui.current_user import user_of
from sautops.ui.lookup import point_or_404
from sautops.ui.trend_charts import TrendChart
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns
from sautops.web.registry.point_detail import point_head

# What is measured at the point most often comes first: that is where a drift shows.
CARD_ORDER = tuple(sorted(CARDS, key=lambda card: (CARDS[card].from_train, CARDS[card].months or inf)))


class WatchFilters(PointRowFilters):
    card = card_filter("record__card")
    kind = django_filters.ChoiceFilter(label=_("Warning"), choices=list(KINDS.items()))


def chart_url(watch: Watch) -> str:
    return reverse("point-trends", args=[watch.point_id], fragment=f"card{watch.record.card}-{watch.key}")


WATCH_LIST = Listing(
    name="watch-list",
    title=_("Watch list"),
    rows=lambda user: Watch.objects.visible_to(user).select_related(
        "point__station", "district", "record__snapshot"
    ),
    filters=WatchFilters,
    columns=[
        *point_columns(),
        Column("name", _("Measured value"), link=chart_url),
        Column(
            "kind", _("Warning"), "kind_label", badge=lambda watch: "soon", sort=["kind", "next_check_on"]
        ),
        Column("why", _("What the readings show")),
        Column("card", _("Card"), "record.card", export_only=True),
        Column("measured_on", _("Performed"), "record.day", export_only=True),
        Column("next_check_on", _("Next check"), sort=["next_check_on"]),
    ],
    sort="next_check_on",
    empty=_(
        "No value is drifting to a limit or has jumped. A value is watched from its fourth reading onwards."
    ),
)


def trends_page(request: HttpRequest, pk: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    events = events_of(point)
    watches = {(one.record.card, one.key): one for one in point.watches.select_related("record__snapshot")}
    charts = defaultdict(list)
    for series in whole_series(point, events):
        card = series.sheet.card
        charts[card].append(TrendChart(series, events, watches.get((card, series.key))))
    context = {
        **point_head(point),
        "cards": [(CARDS[card], charts[card]) for card in CARD_ORDER if card in charts],
        "events": [(event, EVENTS[event.event_kind]) for event in events],
    }
    return render(request, "planning/trends/point.html", context)
