"""A sheet ready to be filled: its fields for a point and a day, with the values of the last time."""

from datetime import date
from typing import Any

from maintenance.checks.models import Outcome, Record
from maintenance.norms.cards import CARDS, sheet_for
from maintenance.norms.spec import Spec
from maintenance.registry.models import Point


def last_passed(point: Point, card: int, day: date) -> Record | None:
    passed = Record.objects.get_queryset().filter(point=point, card=card, outcome=Outcome.PASS, day__lte=day)
    return passed.standing().in_history_order().last()


def blank_sheet(spec: Spec, card: int, last: Record | None) -> dict[str, Any]:
    """All that the form and the judge in the phone need, in the reader's language."""
    return {
        "title": str(CARDS[card]),
        "spec": spec.digest,
        **sheet_for(spec, card).describe(),
        "last": {"performed_on": last.day, "readings": last.readings} if last else None,
    }
