"""Prints a template as PDF. A document extends `passports/paper.html`, which brings the print styles."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from django.template.loader import render_to_string
from django.utils import timezone, translation

from passports import printer

# The official forms exist in Russian only.
FORM_LANGUAGE = "ru"


@dataclass(frozen=True)
class Enclosure:
    """The data that a document shows, as a file inside it."""

    name: str
    description: str
    content: bytes


def render_pdf(template: str, context: Mapping[str, object], enclosing: Enclosure | None = None) -> bytes:
    """With an enclosure it is PDF/A-3. Raises if it asks for anything but the product's own static files."""
    with printer.place_in_queue():
        with translation.override(FORM_LANGUAGE):
            html = render_to_string(template, dict(context))
        now = timezone.now()
        return printer.lay_out(
            html, asdict(enclosing) | {"created": now, "modified": now} if enclosing else None
        )
