"""What `checks` calls, by name and in its own transaction, when an entry bears on a point's life."""

from collections.abc import Sequence

from maintenance.accounts.models import User
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import Entry, EntryType
from maintenance.lifecycle import renewal
from maintenance.lifecycle.commissioning import take_back_acceptance
from maintenance.lifecycle.first_rows import follow_check
from maintenance.lifecycle.models import Renewal
from maintenance.registry.models import Point


def follow_entries(by: User, entries: Sequence[Entry]) -> None:
    """Each is a retirement or a check of §2, or replaces one."""
    cases = Renewal.objects.filter(point__in={entry.point_id for entry in entries})
    with_cases = set(cases.values_list("point", flat=True))
    for entry in (one for one in entries if (one.replaces or one).card or one.point_id in with_cases):
        with open_ledgers(by, [entry.point_id]) as ledgers:
            if (entry.replaces or entry).card:
                follow_check(ledgers, entry)
            else:
                follow_cases(ledgers.points[entry.point_id])


def follow_cases(point: Point) -> None:
    for case in point.renewals.order_by("pk"):
        renewal.follow_steps(case, point, renewal.steps_of(case))


def take_back_step(ledgers: Ledgers, entry: Entry, reason: str) -> None:
    """Before an acceptance or a renewal's step is voided: undoes what it did, or raises `Blocked`."""
    take_back = take_back_acceptance if entry.type == EntryType.ACCEPTANCE else renewal.take_back_step
    take_back(ledgers, entry, reason)
