"""What people do with a defect: open one by hand, assign it, note the cause, and close it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any, TypedDict, Unpack
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Q, QuerySet

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import AuditLine, District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import object_to
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.feed import note_each, note_new_name
from maintenance.checks.alarms import raise_defect_alarm
from maintenance.checks.causes import follow_causes
from maintenance.checks.defects import leave_unmended
from maintenance.checks.evaluate import check_day
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.models import CauseSource, Defect, DefectCause, DefectState
from maintenance.checks.voiding import ALREADY, read_reason
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point

# A supervisor decides these; anyone who enters checks may note the rest.
ASSIGNMENT = ("responsible", "deadline")
NOTES = ("cause", "remedy", "incident_no")
AUDITED = (*ASSIGNMENT, *NOTES, "state", "closed_on")


class Details(TypedDict, total=False):
    responsible: User | None
    deadline: date | None
    cause: str
    remedy: str
    incident_no: str


@dataclass(frozen=True)
class Closing:
    """That someone closed a defect by hand: an entry of its own, which can be withdrawn."""

    defect: Defect
    uuid: UUID

    @property
    def caption(self) -> str:
        return f"{self.defect.point.full_name}: {phrase('Defect closed')}, {show(self.defect.closed_on)}"


def possible_responsibles(district: District) -> QuerySet[User]:
    works_here = Q(district=district) | Q(railway=district.railway_id)
    return User.objects.people().filter(works_here).exclude(role=Role.READER).order_by("sort_key")


def open_defect(
    *, by: User, id: UUID, point: Point, opened_on: date, description: str, **details: Unpack[Details]
) -> tuple[Defect, bool]:
    """`details` are as for `update_defect`. Also tells whether the defect is new, or was sent before."""
    require(by, Role.MECHANIC, point.district_id)
    defect = Defect(uuid=id, point=point, district=point.district, opened_on=opened_on, opened_by=by)
    problems = Problems()
    check_day(point, opened_on, "opened_on", problems)
    with problems.at("description"):
        defect.description = typed.read_text(description, text_limits.NOTE, lines=True)
    with problems.under():
        _apply(by, defect, details)
    problems.raise_if_any()

    stated = {field: getattr(defect, field) for field in ("point", "opened_on", "description")}
    rest = {field: getattr(defect, field) for field in ("opened_by", "cause_from", *ASSIGNMENT, *NOTES)}
    with transaction.atomic():
        locked = _locked(point.pk)
        leave_unmended(defect, locked.retired_on)
        rest |= {"state": defect.state, "closed_on": defect.closed_on, "district_id": locked.district_id}
        stored, is_new = Defect.objects.get_or_create(uuid=id, defaults=stated | rest)
        if any(getattr(stored, field) != value for field, value in stated.items()):
            raise Conflict({"id": ID_TAKEN})
        if is_new:
            _note(by, "created", stored, differences({}, snapshot(stored, (*ASSIGNMENT, *NOTES))))
            raise_defect_alarm(stored)
            _follow_causes(stored)
    return stored, is_new


def update_defect(*, by: User, defect: Defect, **details: Unpack[Details]) -> Defect:
    """`details` holds any of `ASSIGNMENT` and `NOTES`."""
    with _changing(by, defect) as current:
        _apply(by, current, details)
    return current


def close_defect(*, by: User, defect: Defect, closed_on: date, **details: Unpack[Details]) -> Defect:
    with _changing(by, defect) as current:
        _require_open_by_hand(current)
        problems = Problems()
        with problems.under():
            _apply(by, current, details)
        with problems.at("closed_on"):
            if typed.read_past_date(closed_on, current.district.today()) < current.opened_on:
                raise Unreadable(phrase("This is before the defect was found."))
        if (retired_on := current.point.retired_on) and closed_on > retired_on:
            cause = phrase("The point was retired on %(day)s.", day=retired_on)
            object_to(problems, "closed_on", "after_retirement", cause)
        with problems.at("remedy"):
            typed.read_text(current.remedy, text_limits.NOTE, lines=True)
        problems.raise_if_any()
        current.state, current.closed_on = DefectState.CLOSED, closed_on
        current.closing_uuid = uuid4()
    return current


def withdraw_defect(*, by: User, defect: Defect, reason: str) -> Defect:
    """For one opened by hand in error. The reason takes the place of what was done."""
    with _changing(by, defect) as current:
        if current.opened_by_id != by.pk:
            require(by, Role.SUPERVISOR, current.district_id)
        if current.closing_uuid:
            raise Blocked([Closing(current, current.closing_uuid)])
        _require_open_by_hand(current)
        current.remedy = read_reason(reason)
        current.state, current.closed_on = DefectState.WITHDRAWN, None
        # A driver's report no longer names it.
        note_new_name(current)
    return current


def role_to_reopen(user: User, defect: Defect) -> Role:
    """As with a ledger's entry: one's own closing, or anyone's with a supervisor's right."""
    trail = AuditLine.objects.filter(subject_type="defect", subject_id=defect.pk, changes__state__1="closed")
    last = trail.order_by("pk").last()
    return Role.MECHANIC if last and last.by_id == user.pk else Role.SUPERVISOR


def reopen_defect(*, by: User, closing: Closing, reason: str) -> Defect:
    with _changing(by, closing.defect, reason=[None, reason], closing=[closing.uuid, None]) as current:
        if current.closing_uuid != closing.uuid:
            raise Conflict({"voids": ALREADY})
        require(by, role_to_reopen(by, current), current.district_id)
        leave_unmended(current, current.point.retired_on)
        current.closing_uuid = None
    return current


def _locked(point_id: int) -> Point:
    """A retirement that is being saved must see the defect, or the defect it."""
    return Point.objects.select_for_update(no_key=True).get(pk=point_id)


def _require_open_by_hand(defect: Defect) -> None:
    if defect.record_id:
        raise Invalid({"state": phrase("A failed check's defect closes when its card passes again.")})
    if not defect.closes_by_hand:
        raise Conflict({"state": phrase("The defect is no longer open.")})


@contextmanager
def _changing(by: User, defect: Defect, **remarks: object) -> Iterator[Defect]:
    """Yields the row as it is under its lock, then saves and records what the block changed."""
    require(by, Role.MECHANIC, defect.district_id)
    with transaction.atomic():
        point = _locked(defect.point_id)
        current = Defect.objects.select_for_update().get(pk=defect.pk)
        current.point = point
        before = snapshot(current, AUDITED)
        responsible_before = current.responsible_id
        yield current
        changes = differences(before, snapshot(current, AUDITED))
        # Two people may share a name, which is all that the trail compares.
        if changes or current.responsible_id != responsible_before:
            current.save()
            _note(by, "changed", current, {**changes, **remarks})
            _follow_causes(current)


def _follow_causes(defect: Defect) -> None:
    if follow_causes([defect.point_id]):
        defect.refresh_from_db(fields=["cause", "cause_from"])


def _note(by: User, action: str, defect: Defect, changes: Mapping[str, object]) -> None:
    audit_line(by, action, defect, defect.district_id, changes).save()
    note_each("defect", defect)


def _apply(by: User, defect: Defect, details: Mapping[str, Any]) -> None:
    changed = {field: value for field, value in details.items() if value != getattr(defect, field)}
    if changed.keys() & set(ASSIGNMENT):
        require(by, Role.SUPERVISOR, defect.district_id)
    if "cause" in changed:
        defect.cause_from = CauseSource.PERSON
    problems = Problems()
    for field, value in changed.items():
        with problems.at(field):
            setattr(defect, field, _read(defect, field, value))
    problems.raise_if_any()


def _read(defect: Defect, field: str, value: Any) -> object:
    if field == "responsible":
        if value and not possible_responsibles(defect.district).filter(pk=value.pk).exists():
            raise Unreadable(phrase("This person does not work in the district."))
        return value
    if field == "deadline":
        if value and typed.read_date(value) < defect.opened_on:
            raise Unreadable(phrase("This is before the defect was found."))
        return value
    if field == "cause":
        return typed.read_choice(value, DefectCause.values) if value else ""
    return typed.read_text(
        value,
        {"remedy": text_limits.NOTE, "incident_no": text_limits.INCIDENT_NO}[field],
        required=False,
        lines=field == "remedy",
    )


def release_defects(*, by: User, person: User) -> None:
    """A dismissed person's open defects go back to the supervisor, or they would be in nobody's work."""
    for defect in Defect.objects.filter(responsible=person, state=DefectState.OPEN).order_by("pk"):
        Defect.objects.filter(pk=defect.pk).update(responsible=None)
        _note(by, "changed", defect, {"responsible": [str(person), None]})
