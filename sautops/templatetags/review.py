"""The parts of a record's page that show its signatures, its omissions and its review."""

from typing import Any

from django import template

from maintenance.checks.models import Record
from sautops.web.planning.review import review_context
from sautops.web.planning.signatures import notices_context, signatures_context

register = template.Library()


@register.inclusion_tag("planning/review/review_panel.html", takes_context=True)
def review_panel(context: template.Context, record: Record) -> dict[str, Any]:
    return review_context(context["user"], record)


@register.inclusion_tag("planning/review/signatures_panel.html", takes_context=True)
def signatures_panel(context: template.Context, record: Record) -> dict[str, Any]:
    return signatures_context(context["user"], record)


@register.inclusion_tag("planning/review/record_notices.html", takes_context=True)
def record_notices(context: template.Context, record: Record) -> dict[str, Any]:
    return notices_context(context["user"], record)
