"""Keeps the terms, arrears, downtimes and the watch list level with the ledgers.

Saving a check only queues a job for its point. Another job sweeps all points now and then, and the figures
do the rest when asked.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Case, Count, F, Q, QuerySet, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from maintenance.base.bulk import insert_rows
from maintenance.base.jobs import queue, report_progress
from maintenance.base.scope import Row
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.models import CardPeriod
from maintenance.checks.switching import Outage, outages
from maintenance.planning.feed_dependents import note_followers
from maintenance.planning.models import Arrear, Counted, Downtime, Term, Watch
from maintenance.planning.term_counts import follow_terms
from maintenance.planning.terms import PastTerm, terms_of
from maintenance.planning.trends import watches_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import stage_on

BATCH = 20
MOST_WHILE_WAITING = 100
EVERY_SECONDS = 15 * 60
TERM_FIELDS = ("point_id", "card", "due_on", "done_on", "decided_on", "on_time", "counted_in")
# With the district, to mend a row that was written just as its station was transferred.
ARREAR_FIELDS = ("point_id", "district_id", "card", "due_on", "first_day", "ended_on")
DOWNTIME_FIELDS = ("point_id", "district_id", "off_at", "on_at", "off_on", "back_on", "reason")
WATCH_FIELDS = ("record_id", "district_id", "key", "facts")


def queue_recount() -> None:
    slot = int(timezone.now().timestamp()) // EVERY_SECONDS
    queue("figures:recount_all", key=f"recount:{slot}")


def recount_all() -> int:
    return recount_points(list(_behind(Point.objects.all()).values_list("pk", flat=True)))


def recount_points(ids: Sequence[int]) -> int:
    for start in range(0, len(ids), BATCH):
        _recount(list(_behind(Point.objects.filter(pk__in=ids[start : start + BATCH]))))
        report_progress(min(start + BATCH, len(ids)), len(ids))
    return len(ids)


def catch_up(points: QuerySet[Point]) -> int:
    """Recounts as many of these as a request can wait for, and tells how many are still behind."""
    behind = _behind(points)
    first = list(behind[:MOST_WHILE_WAITING])
    for start in range(0, len(first), BATCH):
        _recount(first[start : start + BATCH])
    return behind.count() if len(first) == MOST_WHILE_WAITING else 0


def _behind(points: QuerySet[Point]) -> QuerySet[Any]:
    """A plain join, with no subquery for each point: a network's figures ask this of all its points."""
    railways = CardPeriod.objects.values_list("railway").annotate(Count("pk")).order_by()
    of_railways = (When(district__railway=railway, then=count) for railway, count in railways)
    now = points.select_related("district").annotate(
        last_entry=F("entry_count"),
        last_counted=Coalesce("counted__last_entry", 0),
        orders=Case(*of_railways, default=0),
    )
    is_behind = Q(counted__last_entry__lt=F("last_entry")) | Q(counted__orders__lt=F("orders"))
    return now.filter(Q(counted=None) | is_behind).order_by("pk")


def _recount(points: Sequence[Any]) -> None:
    """The marks were read before the ledgers are, so what is appended meanwhile is counted next time."""
    if not points:
        return
    off = defaultdict(list)
    for outage in outages(points):
        off[outage.off.point_id].append(outage)
    histories = histories_of(points)
    watches = list(watches_of(histories))
    replayed = [(history.point, _replayed(history)) for history in histories]
    terms = [term for point, past in replayed for term in _terms(point, past, off[point.pk])]
    arrears = [arrear for point, past in replayed for arrear in _arrears(point, past)]
    downtimes = [_downtime(outage) for of_point in off.values() for outage in of_point]
    marks = [Counted(point=point, last_entry=point.last_entry, orders=point.orders) for point in points]
    with transaction.atomic():
        # First, because it locks the marks: two recounts of a point then write one after the other.
        Counted.objects.bulk_create(
            marks, update_conflicts=True, unique_fields=["point"], update_fields=["last_entry", "orders"]
        )
        gone, new = _rewrite(Term.objects.filter(point__in=points), terms, TERM_FIELDS)
        _rewrite(Arrear.objects.filter(point__in=points), arrears, ARREAR_FIELDS)
        _rewrite(Downtime.objects.filter(point__in=points), downtimes, DOWNTIME_FIELDS)
        _rewrite(Watch.objects.filter(point__in=points), watches, WATCH_FIELDS)
        note_followers({point.pk: point.last_counted for point in points})
        # Last, since other recounts of the district wait for these rows.
        follow_terms((Term(**values) for values in gone), new)


def _replayed(history: PointHistory) -> list[PastTerm]:
    """With what a retired point still owed, which was overdue until the retirement."""
    point, schedule = history.point, history.for_schedule()
    if point.retired_on and not point.project:
        schedule = replace(schedule, cards=stage_on(history.stages, point.retired_on).spec.cards)
    return list(terms_of(schedule))


def _arrears(point: Point, terms: Sequence[PastTerm]) -> Iterator[Arrear]:
    # A card is overdue once on a day, even if a pass left an older cause to the next one.
    last_passes: dict[int, date] = {}
    for term in terms:
        first_day = max(term.due_on + timedelta(1), last_passes.get(term.card, date.min))
        ended_on = term.done_on or point.retired_on
        last_passes[term.card] = term.done_on or date.min
        if not point.withdrawn and first_day < (ended_on or date.max):
            days = {"due_on": term.due_on, "first_day": first_day, "ended_on": ended_on}
            yield Arrear(point_id=point.pk, district_id=point.district_id, card=term.card, **days)


def _terms(point: Point, terms: Sequence[PastTerm], off: Sequence[Outage]) -> Iterator[Term]:
    for term in (term for term in terms if term.done_on or not point.retired_on):
        # A point that is switched off is not overdue.
        was_off = any(
            outage.off.day <= term.due_on and (outage.on is None or term.due_on < outage.on.day)
            for outage in off
        )
        if term.on_time or not was_off:
            outcome = {
                "decided_on": term.decided_on,
                "on_time": term.on_time,
                "counted_in": point.district_id,
            }
            yield Term(point_id=point.pk, district_id=point.district_id, **term._asdict(), **outcome)


def _downtime(outage: Outage) -> Downtime:
    return Downtime(
        point_id=outage.off.point_id,
        district_id=outage.off.district_id,
        off_at=outage.since,
        on_at=outage.until,
        off_on=outage.off.day,
        back_on=outage.on.day if outage.on else None,
        reason=outage.off.body["reason"],
    )


def _rewrite(
    stored: QuerySet[Row], wanted: Sequence[Row], fields: Sequence[str]
) -> tuple[list[dict[str, Any]], list[Row]]:
    """Touches only the rows that differ: a new check changes two terms of ten years' worth.

    Gives the fields of those that it deleted, and those that it inserted.
    """
    stale = defaultdict(list)
    for pk, *values in stored.values_list("pk", *fields):
        stale[tuple(values)].append(pk)
    new = []
    for row in wanted:
        if same := stale.get(tuple(getattr(row, field) for field in fields)):
            same.pop()
        else:
            new.append(row)
    stored.filter(pk__in=[pk for pks in stale.values() for pk in pks]).delete()
    insert_rows(new)
    return [dict(zip(fields, values, strict=True)) for values, pks in stale.items() for _pk in pks], new
