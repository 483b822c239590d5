"""Work that an upgrade needs today's code for, which a migration may not import.

A migration leaves a job whose key begins with `KEY`. `sautops migrate` runs it before it ends; if that is
cut short, the next `migrate` or a worker does.
"""

from django.db import transaction
from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.base import jobs
from maintenance.base.feed_kinds import kinds
from maintenance.base.models import Job, JobState
from maintenance.checks.settle import settle_all
from maintenance.lifecycle import workshop
from maintenance.lifecycle.following import follow_cases
from maintenance.lifecycle.models import Renewal
from maintenance.planning.models import Counted
from maintenance.planning.recount import recount_all
from maintenance.registry.models import Point, Unit

KEY = "upgrade:"


def finish_upgrade() -> None:
    waiting = Job.objects.filter(key__startswith=KEY).exclude(state=JobState.DONE)
    for job in waiting.order_by("pk"):
        jobs.call(job)
        waiting.filter(pk=job.pk).update(state=JobState.DONE, finished_at=timezone.now())


def derive_anew() -> None:
    """Works out all that follows from the ledgers by today's rules. It writes to no ledger."""
    settle_all(Point.objects.all(), _follow_renewals)
    for district in District.objects.order_by("pk"):
        with transaction.atomic():
            District.objects.select_for_update(no_key=True).get(pk=district.pk)
            for unit in Unit.objects.filter(district=district).exclude(entries=None):
                workshop.follow_entries(unit)
    Counted.objects.all().delete()
    recount_all()


def note_in_feed(types: list[str]) -> None:
    """Adds what is stored of these types, which the feed did not have. Mirrors go on from their cursors."""
    for kind in kinds(types):
        with transaction.atomic():
            kind.note(kind.rows())


def _follow_renewals(points: list[Point]) -> None:
    renewed = set(Renewal.objects.filter(point__in=points).values_list("point", flat=True))
    for point in (point for point in points if point.pk in renewed):
        follow_cases(point)
