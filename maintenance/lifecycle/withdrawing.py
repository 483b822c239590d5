"""The one way to withdraw whatever was entered in error, by its id and with a reason.

A ledger's entry is voided by another entry. Anything else gets a `Withdrawal`. The history keeps both.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import UUID, uuid5

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from maintenance.accounts.models import AuditLine, Railway, Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.feed import note_changes, note_each, note_railway_change
from maintenance.base.models import Attachment, Withdrawal
from maintenance.checks import defect_handling
from maintenance.checks.defect_handling import Closing
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.locks import lock_points
from maintenance.checks.models import CardPeriod, Defect, DefectState, Entry, EntryType, SwitchOffRequest
from maintenance.checks.outages import switchings_after
from maintenance.checks.periods import may_set_periods, void_card_period
from maintenance.checks.switch_off_requests import withdraw_request
from maintenance.checks.voiding import ALREADY, read_reason, role_to_replace, void_entry, void_outage
from maintenance.lifecycle import reports, workshop
from maintenance.lifecycle.models import CrewReport, UnitEntry
from maintenance.lifecycle.withdrawals import withdrawals
from maintenance.registry.models import Revision

Subject = Entry | UnitEntry | Defect | Closing | CrewReport | Attachment | CardPeriod | SwitchOffRequest
Void = Entry | UnitEntry | Withdrawal


@dataclass(frozen=True)
class Kind:
    """`undo` takes who, what and why. A ledger's entry has none: it has a write of its own."""

    find: Callable[[User, UUID], Subject | None]
    role: Callable[[User, Any], Role]
    undo: Callable[[User, Any, str], object] | None = None


def _among(rows: Callable[[User], QuerySet[Any]]) -> Callable[[User, UUID], Subject | None]:
    return lambda user, uuid: rows(user).filter(uuid=uuid).first()


def _closing(user: User, uuid: UUID) -> Closing | None:
    defects = Defect.objects.visible_to(user)
    if defect := defects.filter(closing_uuid=uuid).first():
        return Closing(defect, uuid)
    # A closing that is already withdrawn is known from the defect's trail.
    trail = AuditLine.objects.filter(subject_type="defect", changes__closing__0=str(uuid))
    line = trail.first() if Withdrawal.objects.filter(subject=uuid).exists() else None
    defect = defects.filter(pk=line.subject_id).first() if line else None
    return Closing(defect, uuid) if defect else None


def _own_or_supervisor(user: User, author_id: int | None) -> Role:
    return Role.MECHANIC if author_id == user.pk else Role.SUPERVISOR


KINDS: dict[type, Kind] = {
    Entry: Kind(_among(Entry.objects.visible_to), role_to_replace),
    UnitEntry: Kind(_among(UnitEntry.objects.visible_to), workshop.role_to_void),
    Defect: Kind(
        _among(Defect.objects.visible_to),
        lambda user, defect: _own_or_supervisor(user, defect.opened_by_id),
        lambda by, defect, reason: defect_handling.withdraw_defect(by=by, defect=defect, reason=reason),
    ),
    Closing: Kind(
        _closing,
        lambda user, closing: defect_handling.role_to_reopen(user, closing.defect),
        lambda by, closing, reason: defect_handling.reopen_defect(by=by, closing=closing, reason=reason),
    ),
    CrewReport: Kind(
        _among(CrewReport.with_withdrawn.visible_to),
        reports.role_to_correct,
        lambda by, report, reason: reports.withdraw_report(by=by, report=report, reason=reason),
    ),
    Attachment: Kind(
        _among(Attachment.objects.visible_to),
        lambda user, file: _own_or_supervisor(user, file.added_by_id),
        lambda by, file, reason: note_each("attachment", file),
    ),
    SwitchOffRequest: Kind(
        _among(SwitchOffRequest.objects.visible_to),
        lambda user, request: _own_or_supervisor(user, request.asked_by_id),
        lambda by, request, reason: withdraw_request(request),
    ),
    CardPeriod: Kind(
        _among(
            lambda user: CardPeriod.objects.filter(voids=None, railway__in=Railway.objects.visible_to(user))
        ),
        lambda user, period: Role.ENGINEER,
        lambda by, period, reason: void_card_period(by=by, period=period, reason=reason),
    ),
}


def _kind(subject: Subject) -> Kind:
    return next(kind for type_, kind in KINDS.items() if isinstance(subject, type_))


def find_subject(user: User, uuid: UUID) -> Subject | None:
    """Whatever has this id among the things that the person sees."""
    return next(filter(None, (kind.find(user, uuid) for kind in KINDS.values())), None)


def role_to_withdraw(user: User, subject: Subject) -> Role:
    return _kind(subject).role(user, subject)


def may_withdraw(user: User, subject: Subject) -> bool:
    """For a subject that the person sees, and that stands."""
    if isinstance(subject, CardPeriod):
        return may_set_periods(user)
    return may(user, role_to_withdraw(user, subject))


def withdraw(*, by: User, id: UUID, subject: Subject, reason: str) -> Void:
    """`subject` comes from `find_subject`. Raises `Blocked` with the entries that rest on it."""
    if isinstance(subject, Entry):
        return void_entry(by=by, id=id, entry=subject, reason=reason)
    if isinstance(subject, UnitEntry):
        return workshop.void_unit_entry(by=by, id=id, entry=subject, reason=reason)
    reason, undo = read_reason(reason), _kind(subject).undo
    assert undo
    if stored := Withdrawal.objects.filter(uuid=id).first():
        if (stored.subject, stored.reason, stored.by_id) != (subject.uuid, reason, by.pk):
            raise Conflict({"id": ID_TAKEN})
        return stored
    require(by, role_to_withdraw(by, subject))
    if isinstance(subject, Defect) and subject.record and subject.state != DefectState.WITHDRAWN:
        # It follows its failed checks.
        raise Blocked([subject.record, *(recheck.record for recheck in subject.rechecks.all())])
    with transaction.atomic():
        try:
            undo(by, subject, reason)
            whole = subject.defect.uuid if isinstance(subject, Closing) else None
            void = Withdrawal.objects.create(
                uuid=id, subject=subject.uuid, part_of=whole, reason=reason, by=by
            )
        except IntegrityError:
            raise Conflict({"voids": ALREADY}) from None
        if isinstance(subject, CardPeriod):
            note_railway_change("void", id, subject.railway_id)
        else:
            note_changes([("void", id, withdrawals().get(pk=void.pk).district)])
    void.is_new = True
    return void


def goes_with(subject: Subject) -> list[Subject]:
    """What is usually in error too: an outage's end, a report's defect, the other points of one order."""
    if isinstance(subject, CrewReport):
        return [subject.defect] if subject.defect and subject.defect.state == DefectState.OPEN else []
    if not isinstance(subject, Entry) or subject.successor:
        return []
    if subject.type == EntryType.SWITCH_OFF:
        return list(switchings_after(subject)[:1])
    if subject.type == EntryType.REVISION and subject.body["effective_on"]:
        of_the_order = Revision.objects.filter(
            point__district=subject.district_id,
            effective_on=subject.day,
            basis=subject.body["basis"],
            signed_by=subject.entered_by_id,
        ).exclude(point=subject.point_id)
        if subject.body["changes"].keys() == {"lengths"}:
            ids = [row.uuid for row in of_the_order if row.changes.keys() == {"lengths"}]
            return list(Entry.objects.filter(uuid__in=ids).select_related("point__station").order_by("point"))
    return []


@transaction.atomic
def withdraw_together(*, by: User, id: UUID, subject: Subject, reason: str) -> Void:
    """With all that `goes_with` it, or nothing."""
    if isinstance(subject, Entry) and subject.type == EntryType.SWITCH_OFF:
        return void_outage(by=by, id=id, off=subject, reason=reason)
    if isinstance(subject, CrewReport):
        # Before its defect's point, as an investigation locks them.
        subject = CrewReport.with_withdrawn.select_for_update().get(pk=subject.pk)
    others = goes_with(subject)
    lock_points(one.point_id for one in (subject, *others) if isinstance(one, Entry))
    for other in others:
        withdraw(by=by, id=uuid5(id, str(other.uuid)), subject=other, reason=reason)
    return withdraw(by=by, id=id, subject=subject, reason=reason)
