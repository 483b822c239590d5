"""The checks from before a passport's range that still hold in it."""

from collections.abc import Collection, Iterator
from datetime import date

from maintenance.checks.history import period_changes
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.norms.revisions import coding_of
from maintenance.norms.schedule import CARDS_DUE_AFTER, PERIOD_MONTHS, period_end
from maintenance.norms.spec import Spec
from maintenance.registry.models import Point


def checks_in_force(
    point: Point, spec: Spec, cards: Collection[int], since: date, until: date
) -> Iterator[Record]:
    """Each card's last pass before `since`, if its period reaches that day and nothing calls for another.

    `spec` is the nominal data at the range's end.
    """
    passes = Record.objects.get_queryset().filter(point=point, outcome=Outcome.PASS, day__lt=since).standing()
    events = list(Entry.objects.filter(point=point, type=EntryType.EVENT, day__lte=until).standing())
    periods = period_changes({point.district.railway_id})[point.district.railway_id]
    for card in cards:
        last = passes.filter(card=card).select_related("snapshot").in_history_order().last()
        if last is None or not _checked_the_same(card, last.spec, spec):
            continue
        if (
            card in PERIOD_MONTHS
            and period_end(last.day, PERIOD_MONTHS[card], periods.get(card, ()))[0] < since
        ):
            continue
        if not any(event.at > last.at and card in CARDS_DUE_AFTER[event.event_kind] for event in events):
            yield last


def _checked_the_same(card: int, then: Spec, now: Spec) -> bool:
    if card in CARDS_DUE_AFTER["lengths"] and then.lengths != now.lengths:
        return False
    if card in CARDS_DUE_AFTER["coding"] and coding_of(then) != coding_of(now):
        return False
    return then.is_coded == now.is_coded
