"""What a withdrawal would change, found by making it and rolling it back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from maintenance.accounts.models import User
from maintenance.base.errors import Blocked, Blocker, Conflict
from maintenance.checks.defect_handling import Closing
from maintenance.checks.models import (
    CardPeriod,
    Defect,
    DefectState,
    Entry,
    EntryType,
    Outcome,
    Record,
    SwitchOffRequest,
)
from maintenance.checks.outages import outages
from maintenance.checks.rejudging import misjudged
from maintenance.checks.voiding import ALREADY
from maintenance.lifecycle.models import CrewReport, UnitEntry
from maintenance.lifecycle.renewal import STATE_NAMES
from maintenance.lifecycle.withdrawing import Subject, withdraw, withdraw_together
from maintenance.norms.cards import PASSPORT_CARDS
from maintenance.norms.jumpers import CODED_LENGTH
from maintenance.norms.problems import Invalid
from maintenance.norms.revisions import ENTERED
from maintenance.norms.row_merging import LISTS
from maintenance.norms.schedule import PERIOD_MONTHS
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point, Unit
from maintenance.registry.nominal import installed_on, stages_of

YES, NO = phrase("Yes"), phrase("No")

# A label, and the value in words.
Fact = tuple[object, object]


@dataclass
class Consequences:
    # (what, before, after)
    changes: list[tuple[str, str, str]] = field(default_factory=list)
    # The entries that would be withdrawn with it.
    taken_along: list[Entry] = field(default_factory=list)
    refusal: Invalid | None = None

    @property
    def blocked_by(self) -> Sequence[Blocker]:
        return self.refusal.entries if isinstance(self.refusal, Blocked) else ()


def consequences_of(user: User, subject: Subject, *, together: bool = False) -> Consequences:
    """Only the subject's own point is described, whatever goes with it."""
    if isinstance(subject, CardPeriod):
        return _of_an_order(subject)
    found, write = Consequences(), withdraw_together if together else withdraw
    with transaction.atomic():
        before, newest = _facts(subject), Entry.objects.aggregate(id=Max("pk"))["id"] or 0
        try:
            void = write(by=user, id=uuid4(), subject=subject, reason="?")
        except Invalid as refusal:
            found.refusal = refusal
        except PermissionDenied as refusal:
            # For what would go with it, or what it would undo.
            found.refusal = Invalid({"voids": str(refusal)})
        else:
            after = _facts(subject)
            pairs = ((label, before.get(label, ""), after.get(label, "")) for label in before | after)
            found.changes = [pair for pair in pairs if pair[1] != pair[2]]
            if isinstance(subject, Entry) and isinstance(void, Entry):
                voided = Entry.objects.filter(point=void.point_id, replaced_by__pk__gt=newest)
                found.taken_along = list(voided.exclude(pk=subject.pk).select_related("point__station"))
        transaction.set_rollback(True)
    if isinstance(subject, Entry | UnitEntry):
        # Forgets the void that was rolled back.
        subject.refresh_from_db()
    return found


def _of_an_order(period: CardPeriod) -> Consequences:
    """Not tried out: that would lock every point of the railway."""
    if hasattr(period, "voided_by"):
        return Consequences(refusal=Conflict({"voids": ALREADY}))
    day = max(period.effective_on, timezone.localdate())
    orders = (
        CardPeriod.objects.standing()
        .filter(railway=period.railway_id, card=period.card, effective_on__lte=day)
        .order_by("effective_on", "pk")
    )
    before, after = (
        str(last.months if last else PERIOD_MONTHS[period.card])
        for last in (orders.last(), orders.exclude(pk=period.pk).last())
    )
    return Consequences([(str(phrase("Period, months")), before, after)] if before != after else [])


def _facts(subject: Subject) -> dict[str, str]:
    facts: list[Fact] = []
    if isinstance(subject, Entry | Defect | CrewReport) and subject.point_id:
        facts += _of_point(subject.point_id)
    elif isinstance(subject, Closing):
        facts += _of_point(subject.defect.point_id)
    elif isinstance(subject, SwitchOffRequest):
        facts.append((phrase("State"), str(SwitchOffRequest.objects.get(pk=subject.pk).get_state_display())))
    elif isinstance(subject, UnitEntry):
        facts += _of_unit(Unit.objects.get(pk=subject.unit_id))
    return {str(label): show(value) for label, value in facts if value is not None}


def _of_point(pk: int) -> Iterator[Fact]:
    point = Point.objects.select_related("district").prefetch_related("revisions").get(pk=pk)
    yield phrase("Project"), YES if point.project else NO
    yield phrase("Commissioned on"), point.commissioned_on
    yield phrase("Retired on"), point.retired_on
    yield phrase("Switched off"), YES if point.switched_off_at else NO
    # To the hour, so that the time which passes between the two looks is no change.
    this_hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    spans = (max(outage.until or this_hour, outage.since) - outage.since for outage in outages([point]))
    yield phrase("Hours switched off, in all"), round(sum(spans, timedelta()) / timedelta(hours=1))
    for due in point.dues.order_by("card"):
        yield phrase("Card %(card)s is due on", card=due.card), due.due_on
        yield phrase("Card %(card)s has failed", card=due.card), YES if due.failed else None
    yield phrase("Open defects"), point.defects.filter(state=DefectState.OPEN).count()
    printed = Record.objects.get_queryset().filter(point=pk, card__in=PASSPORT_CARDS).standing()
    yield phrase("Checks in the passport"), printed.exclude(outcome=Outcome.FAIL, copied=False).count()
    yield phrase("Records to be judged anew"), len(misjudged(point))
    for case in point.renewals.order_by("pk"):
        yield phrase("Renewal"), STATE_NAMES[case.step]
    yield from _nominal(point)


def _nominal(point: Point) -> Iterator[Fact]:
    """As they are today, or will be once the revisions dated ahead take effect."""
    spec = installed_on(
        point, max(point.district.today(), stages_of(point)[-1].since or point.district.today())
    )
    for name, length in spec.lengths.items():
        yield phrase("Loop length") if name == CODED_LENGTH else phrase("Length %(name)s", name=name), length
    for generator in spec.generators:
        yield phrase("Code of generator %(slot)s", slot=generator.slot), generator.code
    yield phrase("Routes"), len(spec.routes)
    yield phrase("Signal groups"), len(spec.groups)
    for place in point.placements.filter(until=None).exclude(unit=None).select_related("unit"):
        yield phrase("Generator %(slot)s", slot=place.slot), str(place.unit)


def _of_unit(unit: Unit) -> Iterator[Fact]:
    yield phrase("State"), str(unit.get_condition_display())
    yield phrase("Failed its last bench check"), YES if unit.bench_failed else NO
    yield phrase("Date of manufacture"), unit.made_on
    yield phrase("Verification by") if unit.is_verified else phrase("Bench check by"), unit.bench_due_on
    yield phrase("Service life ends"), unit.life_ends_on
    yield phrase("Code to be written by"), unit.rewrite_due_on


def restating(subject: Subject) -> list[Entry]:
    """Later revisions that list anew what this entry changed. They stay in force from their own days."""
    if not isinstance(subject, Entry):
        return []
    revisions = subject.point.entries.filter(type=EntryType.REVISION, number__gt=subject.number).standing()
    later = revisions.filter(day__gte=subject.day) if subject.body.get("effective_on", True) else revisions
    lists = subject.body.get("changes", {}).keys() & LISTS

    def restates(changes: Mapping[str, Any]) -> bool:
        if serial := subject.body.get("serial"):
            return any(unit.get("serial") == serial for unit in changes.get("generators", ()))
        # One that keeps only its differences follows the withdrawal.
        return bool(lists & changes.keys()) and "over" not in changes.get(ENTERED, ())

    return [entry for entry in later.in_history_order() if restates(entry.body["changes"])]


def left_withdrawn(subject: Subject) -> list[Entry]:
    """The orders that a renewal's completion withdrew. Its own withdrawal does not bring them back."""
    if not isinstance(subject, Entry) or subject.body.get("step") != "completed":
        return []
    orders = subject.point.entries.filter(type=EntryType.REVISION, replaced_by__number__lt=subject.number)
    return list(orders.filter(replaced_by__entered_at=subject.entered_at).order_by("number"))
