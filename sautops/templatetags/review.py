"""`{% review_panel record %}`: a record's countersignature and comments."""

from typing import Any

from django import template

from maintenance.checks.models import Record
from sautops.web.planning.review import review_context

register = template.Library()


@register.inclusion_tag("planning/review/review_panel.html", takes_context=True)
def review_panel(context: template.Context, record: Record) -> dict[str, Any]:
    return review_context(context["user"], record)
