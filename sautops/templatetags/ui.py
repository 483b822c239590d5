"""What every template may need: `{% load ui %}`."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils import timezone
from django.utils.html import format_html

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
    return format_html('<span class="badge {}">{}{}</span>', TONES.get(tone, tone), icon(tone), text)


@register.filter
def table_cell(cell: Any) -> str:
    """A `listing.views.Cell`. Not in the template: a page has hundreds, and each tag costs."""
    content = text = show(cell.value)
    if text and cell.tone:
        content = badge(cell.tone, text)
    if text and cell.url:
        content = format_html('<a href="{}">{}</a>', cell.url, content)
    kind = "number" if cell.column.numeric else "short" if len(text) < SHORT_TEXT else ""
    marked = format_html(' class="{}"', kind) if kind else ""
    return format_html('<td data-label="{}"{}>{}</td>', cell.column.label, marked, content)


@register.simple_tag(takes_context=True)
def menu(context: template.Context) -> Menu:
    return menu_for(context["user"], context["request"].path)
