"""The menu, and the page that each role opens on."""

from collections.abc import Callable, Collection, Iterator, Sequence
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
    """A page. In `MENU` it is an entry too, and opens a section with `pages` as its further tabs."""

    label: object
    url_name: str
    icon: str
    least_role: Role = Role.READER
    count: Callable[[User], int] = lambda user: 0
    # These roles seldom need the entry, and find it as a tab of the next one.
    rare_for: Collection[Role] = ()
    pages: Sequence["Item"] = ()
    # The entry's name, where the section is more than its first page.
    heading: object = None
    # Its address only leads on, to pages below it.
    redirects: bool = False

    def is_at(self, path: str) -> bool:
        return path.startswith(self.url) if self.redirects else path == self.url

    @cached_property
    def url(self) -> str:
        return reverse(self.url_name)


def unread_count(user: User) -> int:
    return Message.objects.visible_to(user).unread().count() if user.pk else 0


FIELD = (Role.MECHANIC,)
OFFICE = (Role.ENGINEER, Role.ADMIN)
EVERYONE = tuple(Role)

JOURNALS = [
    Item(_("Review"), "review", "ok", Role.SUPERVISOR),
    Item(_("Defects"), "defects", "defect"),
    Item(_("Watch list"), "watch-list", "trend"),
    Item(_("Events"), "events", "history"),
    Item(_("Requests to switch off"), "switch-off-requests", "off"),
    Item(_("Crews' reports"), "reports", "person"),
]
EQUIPMENT = [
    Item(_("Stations"), "stations", "station"),
    Item(_("Passports"), "cabinets", "print"),
    Item(_("Workshop"), "units", "settings"),
    Item(_("Renewal"), "renewals", "history"),
    Item(_("Import"), "imports", "up", Role.SUPERVISOR),
]
SCHEDULE = [Item(_("Due dates"), "due", "calendar"), Item(_("Trips"), "trips", "train")]
HELP = [
    Item(_("Technological cards"), "guides", "info"),
    Item(_("Calculators"), "tools", "code"),
    Item(_("REST reference"), "api:reference", "code"),
]

# With "Sign out", no role has more than eight entries.
MENU = [
    [
        Item(_("My work"), "my-work", "work", Role.MECHANIC, rare_for=OFFICE),
        Item(_("Board"), "board", "board", pages=[Item(_("Figures"), "figures", "chart")]),
        Item(_("Inbox"), "inbox", "inbox", Role.MECHANIC, unread_count),
    ],
    [
        Item(_("Plan-graph"), "plans", "calendar", pages=SCHEDULE, redirects=True),
        Item(_("Records"), "records", "document", pages=JOURNALS, heading=_("Journals")),
        Item(_("Points"), "points", "point", pages=EQUIPMENT, heading=_("Equipment")),
    ],
    [
        Item(_("User guide"), "manual", "info", pages=HELP, heading=_("Help"), redirects=True),
        Item(_("Administration"), "administration", "settings", Role.ADMIN),
    ],
]


@dataclass(frozen=True)
class Menu:
    groups: list[list[Link]]
    # The pages of the section that is open.
    folded: list[Link]

    @property
    def unfolded(self) -> bool:
        """Whether to show them as tabs. A page further in has its breadcrumbs."""
        return len(self.folded) > 1 and any(link.current for link in self.folded)


def sections_of(user: User, entries: Sequence[Item]) -> Iterator[list[Item]]:
    """Each entry of a group with the rest of its pages, as far as the person may open them."""
    rare: list[Item] = []
    for entry in (entry for entry in entries if may(user, entry.least_role)):
        if user.role in entry.rare_for:
            rare.append(entry)
        else:
            yield [entry, *(page for page in entry.pages if may(user, page.least_role)), *rare]
            rare = []


def pages_of(user: User) -> list[Item]:
    return [page for entries in MENU for section in sections_of(user, entries) for page in section]


def menu_for(user: User, current_path: str) -> Menu:
    menu = Menu([], [])
    for entries in MENU:
        menu.groups.append([])
        for section in sections_of(user, entries):
            entry, is_open = section[0], any(current_path.startswith(page.url) for page in section)
            label = entry.heading or entry.label
            menu.groups[-1].append(
                Link(label, entry.url, entry.icon, current=is_open, count=entry.count(user))
            )
            if is_open:
                menu.folded.extend(
                    Link(page.label, page.url, current=page.is_at(current_path)) for page in section
                )
    return menu


def home_of(user: User) -> Item:
    name = "my-work" if user.role == Role.MECHANIC else "board"
    return next(item for item in MENU[0] if item.url_name == name)


def home(request: HttpRequest) -> HttpResponse:
    return redirect(home_of(user_of(request)).url)
