"""`{% my_visits %}`: the person's planned visits, for My work."""

from datetime import timedelta
from typing import Any

from django import template
from django.utils import timezone

from maintenance.planning.progress import own_items, progress_of, visits_of

register = template.Library()

AHEAD, BEHIND = timedelta(14), timedelta(62)


@register.inclusion_tag("planning/plans/my_visits.html", takes_context=True)
def my_visits(context: template.Context) -> dict[str, Any]:
    today = timezone.localdate()
    items = own_items(context["user"]).filter(planned_on__range=(today - BEHIND, today + AHEAD))
    return {"visits": visits_of(work for work in progress_of(items) if work.is_open)}
