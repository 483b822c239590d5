"""What a renewal's completion does to its point, from the day of the rewiring, and the undoing of that."""

from collections.abc import Mapping
from datetime import date, time

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import User
from maintenance.base.doubts import question
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import Entry, EntryType, Record
from maintenance.checks.refits import Refit
from maintenance.checks.register import append_revision
from maintenance.checks.voiding import append_void, require_revision_unneeded
from maintenance.lifecycle.commissioning import latest, standing_checks
from maintenance.lifecycle.first_rows import append_rows, standing_rows
from maintenance.norms import revisions
from maintenance.norms.cards import SHEETS
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.problems import Problems
from maintenance.norms.spec import stored_spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

BASIS = phrase("Generators replaced by ГПУ-САУТ-ЦМ")
# The nominal data that a renewal decides.
RENEWED = {"generators", "routes", "groups", "lengths", "loop_type", "continuous", "single_relay"}


def append_completion(
    ledgers: Ledgers, point: Point, body: Mapping[str, object], day: date, at: time | None
) -> Entry:
    """With the revision that makes the point coded. `checks.refits` counts on their order."""
    assert point.rewired_on
    _withdraw_overtaken(ledgers, point, point.rewired_on)
    check = latest(standing_checks(point, COMMISSIONING), COMMISSIONING)
    assert check
    entry: Entry = ledgers.append(point.pk, EntryType.RENEWAL, {**body, "check": check.uuid}, day=day, at=at)
    changes = revisions.changes_between(spec_on(point, point.rewired_on), stored_spec(point.planned_spec))
    renewed = {field: value for field, value in changes.items() if field in RENEWED}
    append_revision(ledgers, point, point.rewired_on, str(BASIS), renewed).save()
    summary = {"effective_on": [None, point.rewired_on], "basis": [None, str(BASIS)]}
    audit_line(ledgers.by, "revised", point, point.district_id, summary).save()
    return entry


def _withdraw_overtaken(ledgers: Ledgers, point: Point, rewired_on: date) -> None:
    """An order for the old loop or generators that was to take effect after they were gone."""
    later = [
        row for row in point.revisions.filter(effective_on__gt=rewired_on) if RENEWED & row.changes.keys()
    ]
    problems = Problems()
    for row in later:
        cause = phrase(
            "The revision “%(basis)s” from %(day)s is for the old loop and generators. "
            "Completing the renewal withdraws it."
        )
        question(
            problems,
            f"revisions.{row.uuid}",
            "overtaken_revision",
            cause.given(basis=row.basis, day=row.effective_on),
        )
    problems.raise_if_any()
    for entry in Entry.objects.filter(uuid__in=[row.uuid for row in later]).order_by("number"):
        append_void(ledgers, entry, BASIS)


def record_the_work(by: User, completion: Entry, *, rewiring: Entry) -> None:
    """The rewiring makes the cards due, and the passed §2 gives the new passport its first rows."""
    point, check = completion.point, Record.objects.get(uuid=completion.body["check"])
    checks = [record for record in standing_checks(point, *SHEETS) if record.day == rewiring.day]
    # Whatever time was given, it lies after every check of the old generators and before those of the new.
    at = min(
        [
            rewiring.moment if "time" in rewiring.body else time.min,
            *(r.moment for r in checks if r.spec.is_coded),
        ]
    )
    old = [record.moment for record in checks if not record.spec.is_coded and record.moment != time.max]
    at = max([at, *(moment.replace(microsecond=min(moment.microsecond + 1, 999_999)) for moment in old)])
    event = EventEntry(
        point=point, kind="wiring", occurred_on=rewiring.day, occurred_time=at, note=str(BASIS)
    )
    record_event(by=by, entry=event)
    with open_ledgers(by, [point.pk]) as ledgers:
        append_rows(ledgers, check)


def take_back_completion(ledgers: Ledgers, completion: Entry, reason: str) -> None:
    refit = Refit(completion.day, completion.number)
    made = Entry.objects.filter(
        point=completion.point_id, place__in=(refit.revision_number, refit.event_number)
    )
    for entry in [*made.standing().order_by("number"), *standing_rows(completion)]:
        if entry.type == EntryType.REVISION:
            require_revision_unneeded(entry, replacements_stay=True)
        append_void(ledgers, entry, reason)
