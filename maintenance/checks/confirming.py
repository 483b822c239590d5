"""A colleague whom a record names as a performer confirms it under their own login, or declines."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Conflict
from maintenance.base.jobs import queue
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.models import Entry, Meaning, NamedPerformer, Record, Signature
from maintenance.checks.signature_chain import open_chains
from maintenance.checks.voiding import read_reason

ANSWERS = (Meaning.PERFORMED, Meaning.DECLINED)


def awaiting_confirmation(user: User) -> QuerySet[Record]:
    if not may(user, Role.MECHANIC):
        return Record.objects.none()
    named = NamedPerformer.objects.filter(person=user, has_answered=False).values("record")
    return Record.objects.visible_to(user).filter(pk__in=named).standing()


def login_in(record: Entry, user: User) -> str | None:
    """The login by which the record names this person as a performer, if it does."""
    logins = {person["login"] for person in record.body["performed_by"]}
    typist = record.body["entered_by"]["login"]
    if record.entered_by_id == user.pk:
        return typist if typist in logins else None
    named = {one.login: one.person_id for one in record.named_performers.all()}
    if own := [login for login, person_id in named.items() if person_id == user.pk]:
        return own[0]
    # A record of format 1 has nothing but the login to go by.
    return user.login if user.login in logins - {typist, *named} else None


def confirm(*, by: User, records: Sequence[Record], id: UUID | None = None) -> list[Signature]:
    """Signs all the records or none. `id` is for a single one. One given before has `is_new` false."""
    return _answer(by, {record: _require_named(by, record) for record in records}, Meaning.PERFORMED, id)


def decline(*, by: User, records: Sequence[Record], reason: str, id: UUID | None = None) -> list[Signature]:
    """The person did not do this work. It also takes back a confirmation that was given by mistake."""
    logins = {}
    for record in records:
        logins[record] = _require_named(by, record)
        if record.entered_by_id == by.pk:
            raise Conflict({"records": _("You saved this record yourself. Correct it or void it instead.")})
    return _answer(by, logins, Meaning.DECLINED, id, reason=read_reason(reason))


def _require_named(by: User, record: Record) -> str:
    require(by, Role.MECHANIC, record.district_id)
    if login := login_in(record, by):
        return login
    raise PermissionDenied(_("The record does not name you as a performer. Nobody signs for someone else."))


def _answer(
    by: User, logins: Mapping[Record, str], meaning: Meaning, id_: UUID | None, **said: str
) -> list[Signature]:
    """`logins` are those by which the records name the person."""
    records = list(logins)
    with open_chains(by, records) as chains:
        if id_ and (resent := Signature.objects.filter(uuid=id_).first()):
            if (resent.record_id, resent.by_id, resent.meaning) != (records[0].pk, by.pk, meaning):
                raise Conflict({"id": ID_TAKEN})
            return [resent]
        earlier = Signature.objects.filter(record__in=records, by=by, meaning__in=ANSWERS).order_by("number")
        last = {signature.record_id: signature for signature in earlier.select_related("record")}
        new = [record for record in logins if record.pk not in last or last[record.pk].meaning != meaning]
        require_standing(new, _("A record of %(point)s has been amended or voided. Nothing was confirmed."))
        # A first confirmation is no news.
        told = [record.pk for record in new if meaning == Meaning.DECLINED or record.pk in last]
        last |= {one.pk: chains.append(one, meaning, id_, named_as=logins[one], **said) for one in new}
        NamedPerformer.objects.filter(record__in=new, person=by).update(has_answered=True)
        if told:
            queue("review:tell_of_declining", signature_ids=[str(last[pk].uuid) for pk in told])
    return [last[record.pk] for record in logins]


def require_standing(records: Sequence[Record], cause: str) -> None:
    """Call it under the points' lock. `cause` names the `point`."""
    if replaced := Entry.objects.filter(replaces__in=records).select_related("point__station").first():
        raise Conflict({"records": cause % {"point": replaced.point.full_name}})
