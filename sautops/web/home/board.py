"""The supervisor's board: what is overdue, failed, switched off or due soon. Every number is a link."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District
from maintenance.checks.due import STATUSES, Calendar
from maintenance.checks.models import Defect, DefectState, Due
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import PERIOD_MONTHS
from maintenance.norms.typed import printable
from maintenance.planning.attention import counted_as
from maintenance.planning.models import Watch
from maintenance.registry.models import Point, Station, Unit
from maintenance.registry.unit_lists import past_a_deadline
from sautops.listing.filters import districts_of
from sautops.ui.current_user import user_of
from sautops.ui.display import cached_fragment
from sautops.ui.links import link_to
from sautops.web.checks.switch_off_requests import waiting_requests
from sautops.web.lifecycle.reports import reports_of, suspects_in
from sautops.web.planning.signatures import waiting_lines
from sautops.web.planning.trips import trips_to_complete

# The figures that the board counts, each with its label and its filter in the list of due dates.
FIGURES: dict[str, tuple[object, str]] = {
    "overdue": (STATUSES["overdue"], "status=overdue"),
    "failed": (_("Out of norm"), "failed=true"),
    "due_soon": (STATUSES["due_soon"], "status=due_soon"),
    "unknown": (STATUSES["unknown"], "status=unknown"),
}
SHOWN_ROWS = 8
CELL = "home/board_cell.html"
# All that the lists show. Building a query costs by its columns.
SHOWN_OF_A_DUE = ("card", "due_on", "reason", "since", "months", "point__name", "point__station__name")
SHOWN_OF_A_POINT = ("name", "station__name", "switched_off_at")


@dataclass(frozen=True)
class Figure:
    tone: str
    label: object
    count: int
    url: str


@dataclass(frozen=True)
class Line:
    label: object
    url: str
    figures: list[Figure]

    @property
    def cells(self) -> str:
        line = str(self.label)
        return SafeString("".join(_cell(line, figure) for figure in self.figures))


def _cell(line: str, figure: Figure) -> str:
    if not figure.count:
        return cached_fragment(CELL)
    label, count = str(figure.label), str(figure.count)
    return cached_fragment(CELL, line=line, label=label, count=count, url=figure.url, tone=figure.tone)


@cache
def _due_list() -> str:
    return reverse("due")


def due_figures(counts: Mapping[str, int], query: Mapping[str, Any]) -> list[Figure]:
    address = f"{_due_list()}?{urlencode(query)}{'&' if query else ''}"
    return [Figure(name, label, counts.get(name, 0), address + own) for name, (label, own) in FIGURES.items()]


def tally(dues: QuerySet[Due], calendar: Calendar, place: str) -> dict[object, dict[int, Counter[str]]]:
    """The figures by "card", and by the field `place`."""
    conditions = {name: counted_as(name, calendar) for name in FIGURES}
    counts = {f"n_{name}": Count("pk", filter=condition) for name, condition in conditions.items()}
    found: dict[object, dict[int, Counter[str]]] = {"card": defaultdict(Counter), place: defaultdict(Counter)}
    found["card"].update({card: Counter() for card in PERIOD_MONTHS})
    for row in dues.filter(calendar.pressing()).values("card", place).annotate(**counts).order_by():
        for key, totals in found.items():
            totals[row[str(key)]].update({name: row[f"n_{name}"] for name in FIGURES})
    return found


def station_lines(district: District, counts: Mapping[int, Counter[str]]) -> list[Line]:
    stations = Station.objects.filter(district=district).order_by("sort_key").values_list("pk", "name")
    return [
        Line(name, reverse("station", args=[pk]), due_figures(counts[pk], {"station": pk}))
        for pk, name in stations
    ]


def district_lines(districts: list[District], counts: Mapping[int, Counter[str]]) -> list[Line]:
    queries = [(district, {"district": district.code}) for district in districts]
    return [
        Line(district.name, reverse("board", query=query), due_figures(counts[district.pk], query))
        for district, query in queries
    ]


def board(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    visible = districts_of(user)
    code = printable(request.GET.get("district", ""))
    districts = [get_object_or_404(visible, code=code)] if code else list(visible)
    only = districts[0] if len(districts) == 1 else None
    scope, query = (Q(district=only), {"district": code}) if code else (Q(), {})

    calendar, place = Calendar(user), "point__station" if only else "district"
    dues = Due.objects.visible_to(user).filter(scope)
    # Naming the points' district too keeps PostgreSQL from reading every point of a network.
    counts = tally(dues.filter(point__district=only) if only else dues, calendar, place)
    points = Point.objects.visible_to(user).filter(scope, retired_on=None)
    switched_off = points.exclude(switched_off_at=None).select_related("station").only(*SHOWN_OF_A_POINT)
    defects = Defect.objects.visible_to(user).filter(scope, state=DefectState.OPEN)

    overdue, failed, soon, _unknown = due_figures(sum(counts["card"].values(), Counter()), query)
    off = Figure(
        "off",
        _("Points switched off"),
        switched_off.count(),
        reverse("points", query={**query, "service": "switched_off"}),
    )
    open_defects = Figure(
        "info", _("Open defects"), defects.count(), reverse("defects", query={**query, "state": "open"})
    )
    watches = Watch.objects.visible_to(user).filter(scope)
    watched = Figure("trend", _("Values to watch"), watches.count(), reverse("watch-list", query=query))
    late_units = Unit.objects.visible_to(user).filter(scope, past_a_deadline()).count()
    worn = Figure(
        "soon", _("Units past a deadline"), late_units, reverse("units", query={**query, "late": "true"})
    )
    listed = dues.select_related("point__station").only(*SHOWN_OF_A_DUE).order_by("due_on", "pk")
    context = {
        "title": _("Board"),
        "subtitle": only or user.railway,
        "breadcrumbs": [link_to(_("All districts"), "board")] if code and not user.district_id else [],
        "is_empty": not (counts[place] or dues.exists()),
        "switch_off_requests": waiting_requests(user).filter(scope)[:SHOWN_ROWS],
        "all_requests": reverse("switch-off-requests", query=query),
        "waiting_for_me": waiting_lines(user),
        "tiles": [overdue, failed, off, soon, open_defects, worn, watched],
        "overdue": (overdue, listed.filter(counted_as("overdue", calendar))[:SHOWN_ROWS]),
        "failed": (failed, listed.filter(counted_as("failed", calendar))[:SHOWN_ROWS]),
        "switched_off": switched_off.order_by("switched_off_at")[:SHOWN_ROWS],
        "waiting_trips": trips_to_complete(user, scope, SHOWN_ROWS),
        **suspects_in(reports_of(user).filter(scope)),
        "heads": [label for label, _query in FIGURES.values()],
        "by_card": [
            Line(CARDS[card], "", due_figures(totals, {**query, "card": card}))
            for card, totals in sorted(counts["card"].items())
        ],
        "place_label": _("Station") if only else _("District"),
        "by_place": station_lines(only, counts[place]) if only else district_lines(districts, counts[place]),
    }
    return render(request, "home/board.html", context)
