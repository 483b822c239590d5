"""Prints a template as PDF. A document extends `passports/paper.html`, which brings the print styles."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO

from django.template.loader import render_to_string
from django.utils import timezone, translation

# The official forms exist in Russian only.
FORM_LANGUAGE = "ru"
# Pango and Fontconfig are not safe to share between threads, and layout holds the GIL anyway.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Enclosure:
    """The data that a document shows, as a file inside it."""

    name: str
    description: str
    content: bytes


def render_pdf(template: str, context: Mapping[str, object], enclosing: Enclosure | None = None) -> bytes:
    """With an enclosure it is PDF/A-3. Raises if it asks for anything but the product's own static files."""
    # WeasyPrint takes most of a second to import, and needs Pango: only printing should depend on it.
    from weasyprint import HTML, Attachment

    from passports.bundled import BASE_URL, BundledFiles

    with translation.override(FORM_LANGUAGE):
        html = render_to_string(template, dict(context))
    options = {}
    if enclosing:
        now = timezone.now()
        about = {
            "name": enclosing.name,
            "description": enclosing.description,
            "created": now,
            "modified": now,
        }
        attachment = Attachment(file_obj=BytesIO(enclosing.content), relationship="Data", **about)
        options = {"pdf_variant": "pdf/a-3u", "attachments": [attachment]}
    with _one_at_a_time:
        pdf: bytes = HTML(string=html, base_url=BASE_URL, url_fetcher=BundledFiles()).write_pdf(**options)
    return pdf
