"""The supervisor's board: their line, and what needs them today. Every number is a link."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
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

from maintenance.accounts.models import District, Role
from maintenance.accounts.rights import may
from maintenance.checks.due import STATUSES, Calendar
from maintenance.checks.models import Defect, DefectState, Due
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import PERIOD_MONTHS
from maintenance.norms.typed import printable
from maintenance.planning.attention import counted_as
from maintenance.planning.models import Watch
from maintenance.registry.models import Station, Unit
from maintenance.registry.unit_lists import past_a_deadline
from sautops.listing.filters import districts_of
from sautops.listing.own_crews import CrewScope
from sautops.ui.current_user import user_of
from sautops.ui.display import cached_fragment
from sautops.ui.links import link_to
from sautops.web.home.diagram.line import lines_of
from sautops.web.home.diagram.states import STATES, stops_in
from sautops.web.home.needs.lists import needs_today
from sautops.web.home.needs.need import Outlook
from sautops.web.home.needs.points import switched_off

# The figures that the board counts, each with its label and its filter in the list of due dates.
FIGURES: dict[str, tuple[object, str]] = {
    "overdue": (STATUSES["overdue"], "status=overdue"),
    "failed": (_("Out of norm"), "failed=true"),
    "due_soon": (STATUSES["due_soon"], "status=due_soon"),
    "unknown": (STATUSES["unknown"], "status=unknown"),
}
CELL = "home/board_cell.html"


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
    stations = Station.objects.filter(district=district).order_by("sort_key")
    return _rows_of(stations.values_list("pk", "name"), counts)


def _rows_of(stations: Iterable[tuple[int, str]], counts: Mapping[int, Counter[str]]) -> list[Line]:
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


def _verdict(overdue: Figure, failed: Figure, off: Figure, unknown: Figure) -> tuple[str, object]:
    """The answer to "is my line all right?"."""
    answers = [
        (failed, _("Not all right: there are values out of norm")),
        (off, _("Not all right: there are points switched off")),
        (overdue, _("Not all right: there are overdue checks")),
        (unknown, _("Nothing is known to be wrong, but some checks have no date")),
    ]
    found = ((figure.tone, words) for figure, words in answers if figure.count)
    return next(found, ("ok", _("All right: in norm, on time and switched on")))


def _other_figures(outlook: Outlook) -> list[Figure]:
    user, here = outlook.user, outlook.here()
    defects = Defect.objects.visible_to(user).filter(here, state=DefectState.OPEN)
    watches = Watch.objects.visible_to(user).filter(here)
    # The workshop is the district's, and no crew's.
    units = Unit.objects.visible_to(user).filter(outlook.here(lambda stations: Q()), past_a_deadline())
    return [
        Figure("info", _("Open defects"), defects.count(), outlook.list_url("defects", state="open")),
        Figure("soon", _("Units past a deadline"), units.count(), outlook.list_url("units", late="true")),
        Figure("trend", _("Values to watch"), watches.count(), outlook.list_url("watch-list")),
    ]


def board(request: HttpRequest) -> HttpResponse:
    user, scope = user_of(request), CrewScope(request)
    visible = districts_of(user)
    code = printable(request.GET.get("district", ""))
    if code:
        districts = [get_object_or_404(visible, code=code)]
    else:
        districts = [user.district] if user.district else list(visible)
    only = districts[0] if len(districts) == 1 else None
    query = {"district": code} if code else scope.query
    outlook = Outlook(user, only if code else None, scope.station_ids if scope.is_own else None, query)

    # A network is too large to draw: its board has a row for each district.
    is_drawn = bool(only) or scope.is_own
    place = "point__station" if is_drawn else "district"
    dues = Due.objects.visible_to(user).filter(outlook.here())
    # Naming the points' district too keeps PostgreSQL from reading every point of a network.
    counts = tally(dues.filter(point__district=only) if only else dues, outlook.calendar, place)
    overdue, failed, soon, unknown = due_figures(sum(counts["card"].values(), Counter()), query)
    off_url = outlook.list_url("points", service="switched_off")
    off = Figure("off", _("Points switched off"), switched_off(outlook).count(), off_url)
    is_empty = not (counts[place] or dues.exists())
    stops = stops_in(outlook) if is_drawn else []
    context = {
        "title": _("Board"),
        "subtitle": ", ".join(map(str, scope.crews)) if scope.is_own else only or user.railway,
        "breadcrumbs": [link_to(_("All districts"), "board")] if code and not user.district_id else [],
        "crew_scope": scope,
        "is_empty": is_empty,
        "first_step": link_to(_("Add a district"), "district-new")
        if not districts and may(user, Role.ADMIN)
        else link_to(_("Stations"), "stations"),
        "verdict": _verdict(overdue, failed, off, unknown),
        "tiles": [overdue, failed, off, soon, *_other_figures(outlook)],
        "lines": lines_of(stops),
        "states": STATES,
        "needs": [] if is_empty else list(needs_today(outlook)),
        "heads": [label for label, _query in FIGURES.values()],
        "by_card": [
            Line(CARDS[card], "", due_figures(totals, {**query, "card": card}))
            for card, totals in sorted(counts["card"].items())
        ],
        "place_label": _("Station") if is_drawn else _("District"),
        "by_place": _rows_of(((stop.pk, stop.name) for stop in stops), counts[place])
        if is_drawn
        else district_lines(districts, counts[place]),
    }
    return render(request, "home/board.html", context)
