"""What every template may need: `{% load ui %}`."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from django import template
from django.utils.safestring import SafeString

from sautops.ui.display import as_html, badge, icon, show, tone
from sautops.ui.links import Link
from sautops.web.home.menu import Menu, menu_for

register = template.Library()
register.filter(show)
register.filter(tone)
register.simple_tag(icon)
register.simple_tag(badge)

SHORT_TEXT = 16


@register.filter
def rare(links: list[Link]) -> list[Link]:
    return [link for link in links if link.rare]


@register.filter
def table_cell(cell: Any) -> str:
    """A `listing.views.Cell`. Not in the template: a page has hundreds, and each tag costs."""
    text = show(cell.value)
    content = badge(cell.tone, text) if text and cell.tone else as_html(text)
    if text and cell.url:
        content = f'<a href="{escape(cell.url)}">{content}</a>'
    kind = "number" if cell.column.numeric else "short" if len(text) < SHORT_TEXT else ""
    marked = f' class="{kind}"' if kind else ""
    return SafeString(f'<td data-label="{escape(cell.column.label)}"{marked}>{content}</td>')


@register.filter
def options(groups: Iterable[tuple[object, Iterable[Mapping[str, Any]], int]]) -> str:
    """A drop-down's `optgroups`. Django renders two templates for each option."""
    drawn = []
    for name, members, _index in groups:
        own = "".join(map(_option, members))
        drawn.append(f'<optgroup label="{escape(str(name))}">{own}</optgroup>' if name else own)
    return SafeString("".join(drawn))


def _option(option: Mapping[str, Any]) -> str:
    value, label = escape(str(option["value"])), escape(str(option["label"]))
    return f'\n<option value="{value}"{" selected" if option["selected"] else ""}>{label}</option>'


@register.simple_tag(takes_context=True)
def menu(context: template.Context) -> Menu:
    return menu_for(context["user"], context["request"].path)
