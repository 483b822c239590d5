"""For the PDFs: `{% load paper %}`."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import mark_safe

register = template.Library()

# Two lines of the widest letters.
LONGEST_HEADER = 110


@register.filter
def fitted(header: str) -> str:
    """A page's margin cannot grow, so a long header is set small, and fills each line to its end.

    It takes what `{% filter %}` has rendered, which is escaped already.
    """
    if len(header) <= LONGEST_HEADER:
        return header
    return format_html('<div class="tight">{}</div>', mark_safe(header.replace(" ", "\N{NO-BREAK SPACE}")))
