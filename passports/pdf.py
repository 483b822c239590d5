"""Prints a template as PDF. A document extends `passports/paper.html`, which brings the print styles."""

import threading
from collections.abc import Mapping

from django.template.loader import render_to_string
from django.utils import translation

# The official forms exist in Russian only.
FORM_LANGUAGE = "ru"
# Pango and Fontconfig are not safe to share between threads, and layout holds the GIL anyway.
_one_at_a_time = threading.Lock()


def render_pdf(template: str, context: Mapping[str, object]) -> bytes:
    """Raises if the document asks for anything but the product's own static files."""
    # WeasyPrint takes most of a second to import, and needs Pango: only printing should depend on it.
    from weasyprint import HTML

    from passports.bundled import BASE_URL, BundledFiles

    with translation.override(FORM_LANGUAGE):
        html = render_to_string(template, dict(context))
    with _one_at_a_time:
        pdf: bytes = HTML(string=html, base_url=BASE_URL, url_fetcher=BundledFiles()).write_pdf()
    return pdf
