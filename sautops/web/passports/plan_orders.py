"""The progress of a plan-graph that prints in the background. The same address then gives the PDF."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from maintenance.accounts.own_crews import EVERY_CREW, own_crews
from maintenance.base.models import JobState
from passports import pdf_cache
from passports.plan_orders import key_of, orders_of
from sautops.ui.current_user import user_of
from sautops.ui.pdf_response import pdf_response
from sautops.web.planning.plans import district_or_404


def plan_order(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    job = get_object_or_404(orders_of(user), key=key_of(uuid))
    wish = job.arguments
    district = district_or_404(user, wish["district_id"])
    if job.state == JobState.DONE and (pdf := pdf_cache.read(job.key)):
        return pdf_response(pdf, job.result)
    period = [wish["year"], wish["month"]] if wish["month"] else [wish["year"]]
    plan = reverse("plan-month" if wish["month"] else "plan-year", args=[district.pk, *period])
    query = {"crew": wish["crew_id"]} if wish["crew_id"] else {}
    if not (query or wish.get("own")):
        query |= EVERY_CREW if own_crews(user) else {}
    context = {
        "title": _("The plan-graph is being printed"),
        "subtitle": district,
        "job": job,
        "plan_url": f"{plan}?{urlencode(query)}".rstrip("?"),
        "again_url": f"{plan}?{urlencode(query | {'export': 'pdf'})}",
    }
    if job.finished_at:
        context["title"] = _("Plan-graph")
    return render(request, "passports/plan_order.html", context)
