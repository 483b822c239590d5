"""What new entries mean for signatures: whose they wait for, and whose signature they undo."""

from collections.abc import Sequence

from maintenance.accounts.models import User
from maintenance.base.bulk import insert_rows
from maintenance.base.jobs import queue
from maintenance.checks.models import Entry, NamedPerformer, Unreviewed


def ask_for_signatures(appended: Sequence[Entry]) -> None:
    """Call it in the batch's transaction, once the entries have their ids."""
    named = [(entry, login) for entry in appended for login in _colleagues(entry)]
    people = User.objects.in_bulk({login for _entry, login in named}, field_name="login")
    NamedPerformer.objects.bulk_create(
        NamedPerformer(record=entry, person=people[login], login=login)
        for entry, login in named
        if login in people
    )
    # A row copied from paper was signed there.
    to_review = [entry for entry in appended if entry.card and not entry.copied]
    insert_rows([Unreviewed(record_id=one.pk, point_id=one.point_id, day=one.day) for one in to_review])
    if replacing := [entry.pk for entry in appended if entry.replaces and entry.replaces.card]:
        Unreviewed.objects.filter(pk__in=[entry.replaces_id for entry in appended if entry.replaces]).delete()
        queue("review:tell_of_replacing", entry_ids=replacing)


def _colleagues(entry: Entry) -> list[str]:
    # A paper row was signed there, and one drawn from a check of §2 is signed with that check.
    if not entry.card or entry.copied or "copied_from" in entry.body:
        return []
    typist = entry.body["entered_by"]["login"]
    return [person["login"] for person in entry.body["performed_by"] if person["login"] not in (None, typist)]
