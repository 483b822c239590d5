"""A mechanic asks for a point to be switched off. A supervisor does it, or declines."""

from datetime import date, datetime, time
from uuid import UUID

from django.db import IntegrityError, transaction
from django.utils import timezone

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_each
from maintenance.base.jobs import queue
from maintenance.checks.evaluate import check_day, check_time
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.locks import lock_points
from maintenance.checks.models import RequestState, SwitchOffRequest
from maintenance.checks.outages import follow_requests
from maintenance.checks.voiding import read_reason
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase
from maintenance.registry.models import Point


def ask_to_switch_off(
    *,
    by: User,
    id: UUID,
    point: Point,
    reason: str,
    asked_on: date | None = None,
    asked_time: time | None = None,
) -> tuple[SwitchOffRequest, bool]:
    """Asked now, unless a day is given. Also tells whether the request is new, or was sent before."""
    require(by, Role.MECHANIC, point.district_id)
    problems, now = Problems(), point.district.local(timezone.now())
    day = asked_on or now.date()
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON)
    with transaction.atomic():
        lock_points([point.pk])
        # Its station may have been transferred meanwhile.
        point.refresh_from_db(fields=["district"])
        if stored := SwitchOffRequest.objects.filter(uuid=id).first():
            if (stored.point_id, stored.reason) != (point.pk, reason):
                raise Conflict({"id": ID_TAKEN})
            return stored, False
        check_day(point, day, "asked_on", problems)
        check_time(point.district, day, asked_time, "asked_time", problems)
        problems.raise_if_any()
        # With no time, it is the latest possible: an outage earlier that day must not pass for the answer.
        at = min(datetime.combine(day, time.max if asked_time is None else asked_time, now.tzinfo), now)
        try:
            request = SwitchOffRequest.objects.create(
                uuid=id, point=point, district=point.district, reason=reason, asked_by=by, asked_at=at
            )
        except IntegrityError:
            raise Conflict({"id": ID_TAKEN}) from None
        note_each("switch_off_request", request)
        follow_requests([point.pk])
        request.refresh_from_db(fields=["state"])
        queue("alerts:switch_off_request", request_id=request.pk)
    return request, True


@transaction.atomic
def decline_request(*, by: User, request: SwitchOffRequest, reason: str) -> SwitchOffRequest:
    require(by, Role.SUPERVISOR, request.district_id)
    reason, current = read_reason(reason), _locked(request)
    if (current.state, current.declined_by_id, current.answer) == (RequestState.DECLINED, by.pk, reason):
        return current
    if current.state != RequestState.WAITING:
        raise Conflict({"state": phrase("The request no longer waits for an answer.")})
    current.state, current.answer = RequestState.DECLINED, reason
    current.declined_by, current.declined_at = by, timezone.now()
    current.save()
    note_each("switch_off_request", current)
    queue("alerts:request_declined", request_id=current.pk)
    return current


def withdraw_request(request: SwitchOffRequest) -> None:
    """For `lifecycle.withdrawing`, which checks the rights and keeps the reason."""
    current = _locked(request)
    current.state = RequestState.WITHDRAWN
    current.save(update_fields=["state"])
    note_each("switch_off_request", current)


def _locked(request: SwitchOffRequest) -> SwitchOffRequest:
    lock_points([request.point_id])
    return SwitchOffRequest.objects.get(pk=request.pk)
