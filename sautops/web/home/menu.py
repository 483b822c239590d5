"""The menu, and the page that each role opens on."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.planning.models import Message
from sautops.ui.current_user import user_of
from sautops.ui.links import Link


@dataclass(frozen=True)
class Item:
    label: object
    url_name: str
    icon: str
    least_role: Role = Role.READER
    count: Callable[[User], int] = lambda user: 0
    # These roles seldom need it, and find it folded under "More".
    rare_for: Collection[Role] = ()

    @cached_property
    def url(self) -> str:
        return reverse(self.url_name)


def unread_count(user: User) -> int:
    return Message.objects.visible_to(user).unread().count() if user.pk else 0


FIELD = (Role.MECHANIC,)
OFFICE = (Role.ENGINEER, Role.ADMIN)
EVERYONE = tuple(Role)

MENU = [
    [
        Item(_("My work"), "my-work", "work", Role.MECHANIC, rare_for=OFFICE),
        Item(_("Board"), "board", "board", rare_for=FIELD),
        Item(_("Plan-graph"), "plans", "calendar"),
        Item(_("Inbox"), "inbox", "inbox", Role.MECHANIC, unread_count),
        Item(_("Review"), "review", "ok", Role.SUPERVISOR),
        Item(_("Figures"), "figures", "chart", rare_for=FIELD),
    ],
    [
        Item(_("Points"), "points", "point"),
        Item(_("Stations"), "stations", "station"),
        Item(_("Due dates"), "due", "calendar", rare_for=EVERYONE),
        Item(_("Records"), "records", "document"),
        Item(_("Defects"), "defects", "defect"),
        Item(_("Watch list"), "watch-list", "trend"),
        Item(_("Passports"), "cabinets", "print", rare_for=FIELD),
        Item(_("Trips"), "trips", "train"),
        Item(_("Crews' reports"), "reports", "person", rare_for=FIELD),
        Item(_("Workshop"), "units", "settings", rare_for=FIELD),
        Item(_("Renewal"), "renewals", "history", rare_for=(*FIELD, Role.SUPERVISOR)),
        Item(_("Events"), "events", "history", rare_for=EVERYONE),
        Item(_("Requests to switch off"), "switch-off-requests", "off", rare_for=EVERYONE),
        Item(_("Import"), "imports", "up", Role.SUPERVISOR),
    ],
    [
        Item(_("Technological cards"), "guides", "info", rare_for=(Role.SUPERVISOR, *OFFICE)),
        Item(_("User guide"), "manual", "document"),
        Item(_("Calculators"), "tools", "code", rare_for=(*FIELD, Role.SUPERVISOR, Role.READER)),
        Item(_("Administration"), "administration", "settings", Role.ADMIN),
        Item(_("REST reference"), "api:reference", "code", rare_for=EVERYONE),
    ],
]


@dataclass(frozen=True)
class Menu:
    groups: list[list[Link]]
    folded: list[Link]

    @property
    def unfolded(self) -> bool:
        return any(link.current for link in self.folded)


def menu_for(user: User, current_path: str) -> Menu:
    def link(item: Item) -> Link:
        current, rare = current_path.startswith(item.url), user.role in item.rare_for
        return Link(item.label, item.url, item.icon, current=current, count=item.count(user), rare=rare)

    groups = [[link(item) for item in items if may(user, item.least_role)] for items in MENU]
    daily = ([link for link in links if not link.rare] for links in groups)
    return Menu(list(filter(None, daily)), [link for links in groups for link in links if link.rare])


def home_of(user: User) -> Item:
    name = "my-work" if user.role == Role.MECHANIC else "board"
    return next(item for item in MENU[0] if item.url_name == name)


def home(request: HttpRequest) -> HttpResponse:
    return redirect(home_of(user_of(request)).url)
