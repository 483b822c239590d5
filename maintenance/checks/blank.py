"""A sheet ready to be filled: its fields for a point and a day, with the values of the last time."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from maintenance.checks.models import Outcome, Record
from maintenance.norms.cards import SHEETS, sheet_for
from maintenance.norms.spec import Spec
from maintenance.registry.models import Point
from maintenance.registry.nominal import stages_of


def last_passed(point: Point, card: int, day: date) -> Record | None:
    passed = Record.objects.get_queryset().filter(point=point, card=card, outcome=Outcome.PASS, day__lte=day)
    return passed.standing().in_history_order().last()


def blank_sheet(spec: Spec, card: int, last: Record | None) -> dict[str, Any]:
    """All that the form and the judge in the phone need, in the reader's language."""
    return {
        "title": str(SHEETS[card]),
        "spec": spec.digest,
        **sheet_for(spec, card).describe(),
        "last": {"performed_on": last.day, "readings": last.readings} if last else None,
    }


def last_passes(points: Sequence[Point]) -> dict[tuple[int, int | None], Record]:
    """`last_passed` for many points at once, by point and card."""
    passed = Record.objects.get_queryset().filter(point__in=points, outcome=Outcome.PASS).standing()
    latest = {
        (point, card): pk for point, card, pk in passed.in_history_order().values_list("point", "card", "pk")
    }
    records = Record.objects.in_bulk(latest.values())
    return {key: records[pk] for key, pk in latest.items()}


def days_of_sheet(point: Point, day: date) -> dict[str, date | None]:
    """The sheet of `day` holds from `since`, and up to but not on `until`."""
    starts = [start for start in (*(stage.since for stage in stages_of(point)), point.rewired_on) if start]
    return {
        "since": max((start for start in starts if start <= day), default=None),
        "until": min((start for start in starts if start > day), default=None),
    }
