"""A point's charts, and the watch list."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from math import inf
from typing import Any

import django_filters
from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.norms.cards import CARDS, Card
from maintenance.norms.drift import KINDS
from maintenance.norms.schedule import EVENTS
from maintenance.planning.models import Watch
from maintenance.planning.trends import events_of, latest_records, series_in
from maintenance.registry.models import Point
from sautops.listing import Column, Listing, through
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField
from sautops.ui.lookup import point_or_404
from sautops.ui.trend_charts import TrendChart
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns
from sautops.web.registry.point_detail import point_head

# What is measured at the point most often comes first: that is where a drift shows.
CARD_ORDER = tuple(sorted(CARDS, key=lambda card: (CARDS[card].from_train, CARDS[card].months or inf)))
# Of each card: unless the person names a first day, and when they do.
USUAL_CHECKS, MOST_CHECKS = 12, 120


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
    at_stations=through(),
)


class TrendPeriod(forms.Form):
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)

    def clean(self) -> dict[str, Any]:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("since", _("The period begins after it ends."))
        return self.cleaned_data

    def days(self) -> Q:
        bounds = {"day__gte": self.cleaned_data["since"], "day__lte": self.cleaned_data["until"]}
        return Q(**{lookup: day for lookup, day in bounds.items() if day})


@dataclass(frozen=True)
class CardCharts:
    card: Card
    charts: list[TrendChart]
    # For a card that has more checks in the period than are drawn.
    earlier_url: str | None


def trends_page(request: HttpRequest, pk: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    form = TrendPeriod(request.GET)
    context = {**point_head(point), "form": form, **(_charts(point, form) if form.is_valid() else {})}
    return render(request, "planning/trends/point.html", context, status=400 if form.errors else 200)


def _charts(point: Point, form: TrendPeriod) -> dict[str, object]:
    since = form.cleaned_data["since"]
    most = MOST_CHECKS if since else USUAL_CHECKS
    records, cut = latest_records(point, form.days(), most)
    if not records:
        return {}
    events = events_of(point, form.days() & Q(day__gte=records[0].day))
    marked = events[-most:]
    shown = point.watches.filter(record__in=records).select_related("record__snapshot")
    watches = {(one.record.card, one.key): one for one in shown}
    charts = defaultdict(list)
    for series in series_in(point, records, events):
        card = series.sheet.card
        charts[card].append(TrendChart(series, marked, watches.get((card, series.key))))

    def earlier_url(card: int) -> str:
        days = [record.day for record in records if record.card == card]
        # From the usual view the period widens. From a wide one it steps back, by a day at least.
        until = min(days[0], days[-1] - timedelta(1)) if since else form.cleaned_data["until"] or ""
        query = {"since": min(since or cut[card], until or date.max), "until": until}
        return reverse("point-trends", args=[point.pk], query=query, fragment=f"card{card}")

    return {
        "cards": [
            CardCharts(CARDS[card], charts[card], earlier_url(card) if card in cut else None)
            for card in CARD_ORDER
            if card in charts
        ],
        "most": most,
        "events": [(event, EVENTS[event.event_kind]) for event in marked],
    }
