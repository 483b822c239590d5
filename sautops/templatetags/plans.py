"""`{% my_visits %}`: the person's planned visits, for a site's own templates."""

from typing import Any

from django import template
from django.utils import timezone

from maintenance.planning.outings import outings_of
from maintenance.planning.progress import own_items, progress_of
from sautops.web.home.my_work import AHEAD, BEHIND

register = template.Library()


@register.inclusion_tag("planning/plans/my_visits.html", takes_context=True)
def my_visits(context: template.Context) -> dict[str, Any]:
    today = timezone.localdate()
    items = own_items(context["user"]).filter(planned_on__range=(today - BEHIND, today + AHEAD))
    return {"visits": outings_of(work for work in progress_of(items) if work.is_open)}
