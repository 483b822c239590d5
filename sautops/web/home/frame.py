"""The navigation around every page: the site draws it with each page, and the field app keeps a copy."""

from dataclasses import dataclass

from django.template.loader import render_to_string

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from sautops.web.home.menu import Item, Menu, home_of, menu_for


@dataclass(frozen=True)
class Frame:
    person: User
    path: str
    menu: Menu
    home: Item
    has_outbox: bool

    @property
    def unread(self) -> int:
        return sum(link.count for links in self.menu.groups for link in links)


def frame_of(user: User, path: str) -> Frame:
    return Frame(user, path, menu_for(user, path), home_of(user), may(user, Role.MECHANIC))


def frame_html(user: User) -> str:
    context = {"frame": frame_of(user, "")}
    return "".join(render_to_string(name, context) for name in ("ui/bar.html", "ui/menu.html"))
