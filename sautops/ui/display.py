"""Values, icons and badges as a page shows them."""

from datetime import datetime
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from maintenance.accounts.zones import clock_time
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
        return f"{words.show(moment.date())} {clock_time(moment)}"
    return "" if value is None else words.show(value)


def tone(name: str) -> str:
    """The class that colours a due status or a verdict."""
    return TONES.get(name, name)


def icon(name: str) -> str:
    """A symbol of static/icons.svg."""
    return cached_fragment("ui/icon.html", symbol=tone(str(name)))


def badge(tone: str, text: object) -> str:
    """A word with its icon and colour. Tones: ok, soon, overdue, failed, off, unknown, info."""
    return cached_fragment("ui/badge.html", tone=str(tone), text=str(text))


def fragment(template: str, **context: object) -> SafeString:
    """A template that stands inside a line, and so must not bring its file's last newline."""
    return SafeString(render_to_string(template, context).rstrip())


# Typed, to keep a text apart from the same letters marked as safe.
@lru_cache(maxsize=4096, typed=True)
def cached_fragment(template: str, **context: str | None) -> SafeString:
    """For a template with no words of its own, drawn hundreds of times on a page and often alike."""
    return fragment(template, **context)
