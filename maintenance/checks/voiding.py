"""Withdrawing an entry that was made in error. It stays in the history, marked."""

from uuid import UUID

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Conflict
from maintenance.checks.ledger import ID_TAKEN, open_ledgers, says_the_same
from maintenance.checks.models import Entry, EntryType
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase

VOIDABLE = (EntryType.RECORD, EntryType.EVENT, EntryType.PLANNED_TRIP, EntryType.RETIREMENT)


def role_to_replace(user: User, entry: Entry) -> Role:
    """A mechanic corrects what he typed or performed; anyone else's entry takes a supervisor."""
    if entry.type == EntryType.RETIREMENT:
        return Role.ENGINEER
    performed = any(person["login"] == user.login for person in entry.body.get("performed_by", ()))
    return Role.MECHANIC if entry.entered_by_id == user.pk or performed else Role.SUPERVISOR


def may_replace(user: User, entry: Entry) -> bool:
    standing = entry.type in VOIDABLE and entry.successor is None
    return standing and may(user, role_to_replace(user, entry), entry.district_id)


def require_may_replace(by: User, entry: Entry, *, key: str, already: bool = False) -> None:
    """Call it under the point's lock."""
    require(by, role_to_replace(by, entry), entry.district_id)
    if already or Entry.objects.filter(replaces=entry.pk).exists():
        raise Conflict({key: phrase("This entry has already been amended or voided.")})


def void_entry(*, by: User, id: UUID, entry: Entry, reason: str) -> Entry:
    require(by, Role.MECHANIC, entry.district_id)
    if entry.type not in VOIDABLE:
        raise Invalid({"voids": phrase("An entry of this kind cannot be voided.")})
    problems = Problems()
    with problems.at("reason"):
        body = {"voids": entry.uuid, "reason": typed.read_text(reason, 500)}
    problems.raise_if_any()

    with open_ledgers(by, [entry.point_id]) as ledgers:
        if stored := Entry.objects.filter(uuid=id).first():
            if says_the_same(stored, EntryType.VOID, entry.point_id, body):
                return stored
            raise Conflict({"id": ID_TAKEN})
        require_may_replace(by, entry, key="voids")
        void: Entry = ledgers.append(entry.point_id, EntryType.VOID, body, uuid=id, replaces=entry)
        return void
