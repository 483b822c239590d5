"""What every template may need: `{% load ui %}`."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import lru_cache
from html import escape
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from maintenance.norms import words
from sautops.links import Link
from sautops.web.navigation import Menu, menu_for

register = template.Library()

# Due statuses, verdicts and message levels, by the tone that draws them.
TONES = {
    "due_soon": "soon",
    "switched_off": "off",
    "pass": "ok",
    "fail": "failed",
    "success": "ok",
    "warning": "overdue",
    "error": "failed",
}
SHORT_TEXT = 16


@register.filter
def show(value: object) -> str:
    """A value as the reader writes it. A moment is given in the reader's time zone; None is blank."""
    if isinstance(value, datetime):
        moment = timezone.localtime(value) if timezone.is_aware(value) else value
        return f"{words.show(moment.date())} {moment:%H:%M}"
    return "" if value is None else words.show(value)


@register.filter
def tone(name: str) -> str:
    """The class that colours a due status or a verdict."""
    return TONES.get(name, name)


@register.filter
def rare(links: list[Link]) -> list[Link]:
    return [link for link in links if link.rare]


@register.simple_tag
def icon(name: str) -> str:
    """A symbol of static/icons.svg."""
    return _icon(str(name))


@lru_cache
def _icon(name: str) -> str:
    sprite, symbol = static("icons.svg"), TONES.get(name, name)
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, symbol)


@register.simple_tag
def badge(tone: str, text: object) -> str:
    """A word with its icon and colour. Tones: ok, soon, overdue, failed, off, unknown, info."""
    return _badge(str(tone), _as_html(str(text)))


@lru_cache(maxsize=512)
def _badge(tone: str, html: str) -> str:
    return SafeString(f'<span class="badge {escape(TONES.get(tone, tone))}">{icon(tone)}{html}</span>')


def _as_html(text: str) -> str:
    """Django's `conditional_escape`, without its slow look for lazy arguments."""
    return text if isinstance(text, SafeString) else escape(text)


@register.filter
def table_cell(cell: Any) -> str:
    """A `listing.views.Cell`. Not in the template: a page has hundreds, and each tag costs."""
    text = show(cell.value)
    content = badge(cell.tone, text) if text and cell.tone else _as_html(text)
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
