"""Values, icons and badges as a page shows them."""

from datetime import datetime
from functools import lru_cache
from html import escape

from django.templatetags.static import static
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from maintenance.norms import words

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


def show(value: object) -> str:
    """A value as the reader writes it. A moment is given in the reader's time zone; None is blank."""
    if isinstance(value, datetime):
        moment = timezone.localtime(value) if timezone.is_aware(value) else value
        return f"{words.show(moment.date())} {moment:%H:%M}"
    return "" if value is None else words.show(value)


def tone(name: str) -> str:
    """The class that colours a due status or a verdict."""
    return TONES.get(name, name)


def icon(name: str) -> str:
    """A symbol of static/icons.svg."""
    return _icon(str(name))


@lru_cache
def _icon(name: str) -> str:
    sprite, symbol = static("icons.svg"), TONES.get(name, name)
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, symbol)


def badge(tone: str, text: object) -> str:
    """A word with its icon and colour. Tones: ok, soon, overdue, failed, off, unknown, info."""
    return _badge(str(tone), as_html(str(text)))


@lru_cache(maxsize=512)
def _badge(tone: str, html: str) -> str:
    return SafeString(f'<span class="badge {escape(TONES.get(tone, tone))}">{icon(tone)}{html}</span>')


def as_html(text: str) -> str:
    """Django's `conditional_escape`, without its slow look for lazy arguments."""
    return text if isinstance(text, SafeString) else escape(text)
