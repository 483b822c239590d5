"""The menu, and the page that each role opens on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import NoReverseMatch, path, reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.planning.models import Message
from sautops.links import Link


@dataclass(frozen=True)
class Item:
    label: object
    url_name: str
    icon: str
    least_role: Role = Role.READER
    count: Callable[[User], int] = lambda user: 0


def unread_count(user: User) -> int:
    return Message.objects.visible_to(user).unread().count()


MENU = [
    [
        Item(_("My work"), "my-work", "work", Role.MECHANIC),
        Item(_("Board"), "board", "board"),
        Item(_("Plan-graph"), "plans", "calendar"),
        Item(_("Inbox"), "inbox", "inbox", Role.MECHANIC, unread_count),
        Item(_("Review"), "review", "ok", Role.SUPERVISOR),
        Item(_("Figures"), "figures", "chart"),
    ],
    [
        Item(_("Points"), "points", "point"),
        Item(_("Stations"), "stations", "station"),
        Item(_("Due dates"), "due", "calendar"),
        Item(_("Records"), "records", "document"),
        Item(_("Defects"), "defects", "defect"),
        Item(_("Trips"), "trips", "train"),
        Item(_("Events"), "events", "history"),
    ],
    [
        Item(_("Technological cards"), "guides", "info"),
        Item(_("Administration"), "administration", "settings", Role.ADMIN),
        Item(_("REST reference"), "api:reference", "code"),
        Item(_("Profile"), "profile", "person"),
    ],
]


def user_of(request: HttpRequest) -> User:
    """The signed-in person. LoginRequiredMiddleware has turned everyone else away."""
    return cast(User, request.user)


def menu_for(user: User, current_path: str) -> list[list[Link]]:
    groups = []
    for items in MENU:
        links = []
        for item in items:
            if may(user, item.least_role):
                with suppress(NoReverseMatch):
                    url = reverse(item.url_name)
                    current = current_path.startswith(url)
                    links.append(Link(item.label, url, item.icon, current=current, count=item.count(user)))
        groups.append(links)
    return [links for links in groups if links]


def home(request: HttpRequest) -> HttpResponse:
    return redirect("my-work" if user_of(request).role == Role.MECHANIC else "board")


urlpatterns = [path("", home, name="home")]
