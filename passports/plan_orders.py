"""A large plan-graph, printed in the background for the person who asked for it."""

from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation

from maintenance.accounts.models import Crew, District, User
from maintenance.base.files import atomic_write
from maintenance.base.jobs import queue
from maintenance.base.models import Job
from maintenance.planning.graph import graph_of
from maintenance.planning.models import PlanItem
from passports import pdf_cache
from passports.pdf import FORM_LANGUAGE
from passports.plan import plan_pdf

JOB = "passports:print_plan"
# About two seconds of printing.
MOST_ITEMS_AT_ONCE = 300


def is_large(district: District, year: int, month: int | None, crew: Crew | None) -> bool:
    items = PlanItem.objects.filter(district=district, planned_on__year=year)
    items = items.filter(planned_on__month=month) if month else items
    items = items.filter(point__station__crew=crew) if crew else items
    return items[MOST_ITEMS_AT_ONCE:].exists()


def orders_of(user: User) -> QuerySet[Job]:
    return Job.objects.filter(function=JOB, arguments__user_id=user.pk)


def key_of(order: UUID | str) -> str:
    return f"plan-{order}"


@transaction.atomic
def order_plan(
    *, by: User, district: District, year: int, month: int | None, crew: Crew | None, own: bool = False
) -> str:
    """Gives the order's id. Asking again for what is still being printed starts nothing."""
    wish = {"user_id": by.pk, "district_id": district.pk, "year": year, "month": month}
    wish |= {"crew_id": crew.pk if crew else None, "own": own}
    # So that a double tap finds the first tap's order.
    User.objects.select_for_update(no_key=True).get(pk=by.pk)
    for job in orders_of(by).filter(finished_at=None):
        if wish.items() <= job.arguments.items():
            return str(job.arguments["order"])
    order = str(uuid4())
    queue(JOB, key=key_of(order), most_attempts=2, order=order, **wish)
    return order


def print_plan(
    order: str,
    user_id: int,
    district_id: int,
    year: int,
    month: int | None,
    crew_id: int | None,
    own: bool = False,
) -> str:
    """Gives the file's name."""
    user, district = User.objects.get(pk=user_id), District.objects.get(pk=district_id)
    crew = district.crews.get(pk=crew_id) if crew_id else None
    with translation.override(FORM_LANGUAGE):
        graph = graph_of(user, district, year, month, crew, own=own)
        pdf = plan_pdf(graph)
    with atomic_write(pdf_cache.folder() / f"{key_of(order)}.pdf") as file:
        file.write(pdf)
    return graph.file_name
