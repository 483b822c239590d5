"""The search in the top bar: pages, stations, points, and units by their serial number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.base.keys import words_of
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS
from maintenance.norms.typed import printable
from maintenance.registry.units import unit_key
from sautops.listing import Listing, has_districts
from sautops.ui.current_user import user_of
from sautops.ui.links import Link, link_to
from sautops.web.accounts import administration, profile
from sautops.web.checks.periods import PERIODS
from sautops.web.home.menu import pages_of
from sautops.web.lifecycle.renewal_list import CANDIDATES
from sautops.web.lifecycle.tools import tool_tabs
from sautops.web.lifecycle.unit_list import UNITS
from sautops.web.lifecycle.unit_list import state_of as unit_state
from sautops.web.passports.reports import ISSUES
from sautops.web.planning.arranging.postponements import POSTPONEMENTS
from sautops.web.registry.point_list import POINTS, state_of
from sautops.web.registry.stations import STATIONS

MOST_OF_A_KIND = 12


@dataclass(frozen=True)
class Hit:
    label: object
    url: str
    details: Sequence[object] = ()
    badge: tuple[str, object] | None = None


@dataclass(frozen=True)
class Kind:
    title: object
    hits: list[Hit]
    # The list that holds them all, if these are not all.
    more_url: str = ""


def every_page(user: User) -> Iterator[Link]:
    yield from (Link(page.label, page.url) for page in pages_of(user))
    yield from (link_to(card, "guide", number) for number, card in CARDS.items())
    yield from tool_tabs(user)
    yield from profile.tabs()
    yield link_to(_("What the locomotive should do"), "onboard")
    yield link_to(_("ZIPs of passports"), "bundles")
    yield link_to(_("Check a passport's file"), "passport-verify")
    yield link_to(_("Transfers of stations"), "transfers")
    yield link_to(_("Absences"), "absences")
    yield link_to(_("Approvals of the plan"), "plan-approvals")
    yield link_to(POSTPONEMENTS.title, "postponements")
    yield link_to(ISSUES.title, "issued-reports")
    yield link_to(_("Monthly report"), "figure-report")
    yield link_to(PERIODS.title, "periods")
    yield link_to(CANDIDATES.title, "renewal-candidates")
    if may(user, Role.SUPERVISOR) and user.district_id:
        yield link_to(_("Times of work"), "plan-times", user.district_id)
        yield link_to(_("Working days"), "plan-days", user.district_id)
    if may(user, Role.SUPERVISOR):
        yield link_to(_("Routes of rides"), "routes")
    if may(user, Role.ADMIN):
        yield from administration.tabs_for(user)


def pages_named(user: User, wanted: Sequence[str]) -> Iterator[Hit]:
    for page in every_page(user):
        words = words_of(str(page.label))
        if all(any(word.startswith(start) for word in words) for start in wanted):
            yield Hit(page.label, page.url)


def units_by_serial(user: User, text: str) -> QuerySet[Any]:
    """The one with just this number comes before those whose number or model only starts with it."""
    is_other = ~Q(search_key__endswith=unit_key("", text))
    return (
        UNITS.select(user, {"search": text}).alias(is_other=is_other).order_by("is_other", "search_key", "pk")
    )


def found_by(user: User, text: str) -> Iterator[Kind]:
    def rows(listing: Listing) -> QuerySet[Any]:
        return listing.select(user, {"search": text})[: MOST_OF_A_KIND + 1]

    def where(row: Any) -> list[object]:
        return [row.district] if has_districts(user) else []

    def kind(title: object, url_name: str, hits: Iterator[Hit]) -> Kind:
        shown = list(islice(hits, MOST_OF_A_KIND))
        return Kind(title, shown, reverse(url_name, query={"search": text}) if next(hits, None) else "")

    yield Kind(_("Pages"), list(pages_named(user, words_of(text))))
    stations = (
        Hit(row.name, reverse("station", args=[row.pk]), [*where(row), row.line, row.crew])
        for row in rows(STATIONS)
    )
    yield kind(_("Stations"), "stations", stations)
    points = (
        Hit(row.full_name, reverse("point", args=[row.pk]), [*where(row), row.system_label], state_of(row))
        for row in rows(POINTS)
    )
    yield kind(_("Points"), "points", points)
    units = (
        Hit(row, reverse("unit", args=[row.pk]), [*where(row), unit_state(row), row.place])
        for row in units_by_serial(user, text)[: MOST_OF_A_KIND + 1]
    )
    yield kind(_("Generators and instruments"), "units", units)


def search(request: HttpRequest) -> HttpResponse:
    text = printable(request.GET.get("search", "")).strip()[: text_limits.SEARCH].strip()
    kinds = [kind for kind in found_by(user_of(request), text) if kind.hits] if words_of(text) else []
    return render(request, "home/search.html", {"title": _("Search"), "searched": text, "kinds": kinds})
