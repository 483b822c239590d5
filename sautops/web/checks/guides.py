"""Help on each card: who performs it, with what, the steps and the norms."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.checks.periods import months_in_force
from maintenance.norms.cards import CARDS
from maintenance.norms.cards.guides import describe_guide
from maintenance.norms.schedule import PERIOD_MONTHS
from sautops.ui.current_user import user_of
from sautops.ui.links import link_to


def guides_for(user: User) -> list[dict[str, Any]]:
    railway = user.district.railway if user.district else user.railway
    months = months_in_force(railway, timezone.localdate()) if railway else PERIOD_MONTHS
    return [describe_guide(card, months.get(card)) for card in CARDS]


def cards(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Technological cards"),
        "actions": [link_to(_("Orders on periods"), "periods", icon="calendar")],
        "guides": guides_for(user_of(request)),
    }
    return render(request, "checks/guides.html", context)


def card_guide(request: HttpRequest, card: int) -> HttpResponse:
    if card not in CARDS:
        raise Http404
    guide = next(guide for guide in guides_for(user_of(request)) if guide["card"] == card)
    crumbs = [link_to(_("Technological cards"), "guides")]
    context = {"title": guide["title"], "subtitle": guide["source"], "breadcrumbs": crumbs, "guide": guide}
    return render(request, "checks/guide.html", context)
