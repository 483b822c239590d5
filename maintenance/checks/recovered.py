"""Appends a record, an event or a switching as REST once gave it. Call these inside `ledger.recovering`."""

from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any
from uuid import UUID

from django.db.models import Q

from maintenance.accounts.models import User
from maintenance.checks.evaluate import spec_to_judge
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.outages import SWITCHES
from maintenance.checks.voiding import append_void, require_may_replace
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import EDITION, judge
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point, SpecSnapshot

# The ledger writes these anew, or REST adds them to its text.
NOT_STATED = {"format", "type", "id", "point", "number", "entered_by", "entered_at", "order", "recovered"}
NOT_STATED |= {"hash", "state", "replaced_by"}


def append_event(by: User, point: Point, data: Mapping[str, Any]) -> None:
    when = _when(data["occurred_on"], data["occurred_time"])
    with open_ledgers(by, [point.pk]) as ledgers:
        about = {"uuid": UUID(data["id"]), "event_kind": data["kind"], **when}
        ledgers.append(point.pk, EntryType.EVENT, _stated(data), **about)


def append_record(by: User, point: Point, data: Mapping[str, Any]) -> None:
    """It is judged again, by the nominal data that judged it first if they are still known."""
    when, card, copied = _when(data["performed_on"], data["performed_time"]), data["card"], data["copied"]
    known = SpecSnapshot.objects.filter(pk=data["spec"]).first()
    spec = known.spec if known else spec_to_judge(point, card, when["day"], readings=data["readings"])
    judgement = judge(
        sheet_for(spec, card, copied=copied), data["readings"], when["day"], date.max, copied=copied
    )
    if judgement.verdict != data["verdict"]:
        raise Invalid({"verdict": "The point's nominal data now give another verdict."})
    body = _stated(data) | {"spec": spec.digest, "norms": EDITION}
    body["findings"] = [finding.as_json() for finding in judgement.findings]
    with open_ledgers(by, [point.pk]) as ledgers:
        original = None
        if data["amends"]:
            original = Record.objects.filter(uuid=data["amends"], point=point, card=card).first()
            if original is None:
                raise Invalid({"amends": "The record that it amends is missing."})
            require_may_replace(by, original, key="amends")
        snapshot = SpecSnapshot(spec.digest, spec.text)
        SpecSnapshot.objects.bulk_create([snapshot], ignore_conflicts=True)
        ledgers.append(
            point.pk,
            EntryType.RECORD,
            body,
            uuid=UUID(data["id"]),
            replaces=original,
            model=Record,
            card=card,
            outcome=Outcome.LATE.value if judgement.only_late else judgement.verdict,
            copied=copied,
            snapshot=snapshot,
            **when,
        )


def append_switching(by: User, point: Point, data: Mapping[str, Any]) -> None:
    at = datetime.fromisoformat(data["at"])
    with open_ledgers(by, [point.pk]) as ledgers:
        _require_no_later_switching(ledgers, point.pk)
        original = None
        if "amends" in data and not (original := point.entries.filter(uuid=data["amends"]).first()):
            raise Invalid({"amends": "The switching that it amends is missing."})
        about: dict[str, Any] = {"uuid": UUID(data["id"]), "day": at.date(), "at": at.time()}
        ledgers.append(point.pk, EntryType(data["type"]), _stated(data), replaces=original, **about)


def void_switching(*, by: User, id: UUID, entry: Entry, reason: str) -> None:
    """Unlike `void_entry`, it takes one end of an outage by itself: the other end's void comes next."""
    with open_ledgers(by, [entry.point_id]) as ledgers:
        _require_no_later_switching(ledgers, entry.point_id)
        append_void(ledgers, entry, reason, id)


def _require_no_later_switching(ledgers: Ledgers, point_id: int) -> None:
    """Switchings go off, on, off. The lost ones keep that order only if none has been entered since."""
    since = Entry.objects.filter(point=point_id, entered_at__gt=ledgers.now)
    if since.filter(Q(type__in=SWITCHES) | Q(replaces__type__in=SWITCHES)).exists():
        raise Invalid({"at": "A switching of this point has been entered since. Enter this one by hand."})


def _stated(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in NOT_STATED}


def _when(day: str, at: str | None) -> dict[str, Any]:
    return {"day": date.fromisoformat(day), "at": time.fromisoformat(at) if at else None}
