"""What every template may need: `{% load ui %}`."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import template

from maintenance.accounts.models import Role, User
from maintenance.accounts.zones import district_time
from maintenance.norms import text_limits
from sautops.listing.views import Cell
from sautops.monitoring.server_status import background_has_stopped
from sautops.ui.display import badge, cached_fragment, fragment, icon, show, tone
from sautops.ui.links import Link
from sautops.web.home.frame import Frame, frame_of
from sautops.web.home.menu import Menu, menu_for

register = template.Library()
register.filter(show)
register.filter(tone)
register.simple_tag(icon)
register.simple_tag(badge)
register.simple_tag(district_time)

SHORT_TEXT = 16


@register.filter
def rare(links: list[Link]) -> list[Link]:
    return [link for link in links if link.rare]


@register.filter
def dotted(parts: Iterable[object]) -> str:
    return " · ".join(show(part) for part in parts if part)


@register.filter
def table_cell(cell: Cell) -> str:
    text = show(cell.value)
    kind = "number" if cell.column.numeric else "short" if len(text) < SHORT_TEXT else ""
    url, tone = (cell.url, cell.tone) if text else (None, None)
    return cached_fragment(
        "ui/cell.html", label=str(cell.column.label), kind=kind, text=text, url=url, tone=tone
    )


@register.filter
def options(groups: Iterable[tuple[object, Iterable[Mapping[str, Any]], int]]) -> str:
    """A drop-down's `optgroups`, in one template. Django renders two for each option."""
    return fragment("ui/options.html", groups=groups)


@register.filter
def must_hear_of_stopped_work(user: User) -> bool:
    """On every page: mail cannot tell an administrator, since mail is part of what has stopped."""
    return user.role == Role.ADMIN and background_has_stopped()


register.simple_tag(background_has_stopped)


@register.simple_tag
def longest_search() -> int:
    return text_limits.SEARCH


@register.simple_tag(takes_context=True)
def menu(context: template.Context) -> Menu:
    return menu_for(context["user"], context["request"].path)


@register.simple_tag(takes_context=True)
def frame(context: template.Context) -> Frame:
    return frame_of(context["user"], context["request"].path)
