"""Reads ledgers into series of measured values, and finds those that belong on the watch list."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Q

from maintenance.checks.history import PointHistory
from maintenance.checks.models import Entry, EntryQuerySet, EntryType, Outcome, Record
from maintenance.norms.drift import LEAST_READINGS, WINDOW, concern_of
from maintenance.norms.schedule import PERIOD_MONTHS, period_end
from maintenance.norms.series import FilledSheet, Replacement, Series, series_of
from maintenance.planning.models import Watch
from maintenance.registry.models import Point
from maintenance.registry.nominal import Stage, stages_of

# Of each card. More than the window, because a repeated check takes the place of that day's first.
RECENT_RECORDS = WINDOW + 4


def events_of(point: Point, days: Q | None = None) -> list[Entry]:
    events = Entry.objects.filter(days or Q(), point=point, type=EntryType.EVENT)
    return list(events.standing().in_history_order())


def _counting(point: Point) -> EntryQuerySet[Record]:
    return Record.objects.get_queryset().filter(point=point).standing().exclude(outcome=Outcome.LATE)


def whole_series(point: Point, events: Sequence[Entry], days: Q | None = None) -> list[Series]:
    records = _counting(point).filter(days or Q())
    return series_in(point, records.prefetch_related("snapshot"), events)


def latest_records(point: Point, days: Q, most: int) -> tuple[list[Record], dict[int | None, date]]:
    """The last `most` of each card within the days, and the first day of each card that has more."""
    by_card = defaultdict(list)
    for card, pk, day in _counting(point).filter(days).in_history_order().values_list("card", "pk", "day"):
        by_card[card].append((pk, day))
    latest = Record.objects.get_queryset().filter(
        pk__in=[pk for rows in by_card.values() for pk, _day in rows[-most:]]
    )
    cut = {card: rows[0][1] for card, rows in by_card.items() if len(rows) > most}
    return list(latest.prefetch_related("snapshot").in_history_order()), cut


def series_in(point: Point, records: Iterable[Record], events: Sequence[Entry]) -> list[Series]:
    return _series(records, events, stages_of(point))


def watches_of(histories: Sequence[PointHistory]) -> Iterator[Watch]:
    """Reads only the latest records, so the cost does not grow with the years."""
    records, events = defaultdict(list), defaultdict(list)
    recent = [record_id for history in histories for record_id in _recent_ids(history)]
    for record in Record.objects.filter(pk__in=recent).prefetch_related("snapshot"):
        records[record.point_id].append(record)
    for event in Entry.objects.filter(point__in=list(records), event_kind="generator").standing():
        events[event.point_id].append(event)
    for history in histories:
        for series in _series(records[history.point.pk], events[history.point.pk], history.stages):
            if watch := _watch(history, series):
                yield watch


def _recent_ids(history: PointHistory) -> Iterator[int]:
    for card in history.cards:
        checks = sorted(standing for standing in history.checks if standing.check.card == card)
        if len(checks) >= LEAST_READINGS:
            yield from (standing.record_id for standing in checks[-RECENT_RECORDS:])


def _series(records: Iterable[Entry], events: Sequence[Entry], stages: Sequence[Stage]) -> list[Series]:
    filled = [
        FilledSheet(one.at, one.sheet, one.readings, frozenset(found.key for found in one.findings), one)
        for one in records
    ]
    replaced = [
        Replacement(event.at, event.body["slot"]) for event in events if event.event_kind == "generator"
    ]
    return series_of(filled, replaced, [(stage.since, stage.spec) for stage in stages])


def _watch(history: PointHistory, series: Series) -> Watch | None:
    card = series.sheet.card
    last = next((reading for reading in reversed(series.readings) if reading.comparable), None)
    passes = (one.check.at for one in history.checks if one.check.card == card and one.check.passed)
    # An optional value that a later check left out would otherwise stay on the list for good.
    if last is None or any(at > last.at for at in passes):
        return None
    concern = concern_of(series, _next_check(history, card, last.at.day))
    if concern is None:
        return None
    return Watch(
        point_id=history.point.pk,
        district_id=history.point.district_id,
        record=last.record,
        key=series.key,
        facts=concern.text,
        kind=concern.kind,
        next_check_on=concern.next_check_on,
    )


def _next_check(history: PointHistory, card: int, day: date) -> date | None:
    if card not in PERIOD_MONTHS:
        return None
    return period_end(day, PERIOD_MONTHS[card], history.periods.get(card, ()))[0]
