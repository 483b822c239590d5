"""The browsers in which a person is signed in, and signing them out from afar."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from maintenance.accounts.audit import audit_line
from maintenance.accounts.device_names import device_name
from maintenance.accounts.last_seen import is_stale, unless_busy
from maintenance.accounts.models import Device, User
from maintenance.accounts.rights import require_admin_of
from maintenance.accounts.tokens import digest_of


@dataclass(frozen=True)
class SignIn:
    # Names the session on a page, where its key must never stand.
    handle: str
    name: str
    signed_in_at: datetime
    seen_at: datetime | None


def handle_of(session_key: str) -> str:
    return digest_of(session_key)[:32]


def sessions_of(person: User) -> list[Session]:
    """With those that have no `Device`: an earlier release made them, and they have not called since."""
    candidates = Session.objects.filter(Q(device__person=person) | Q(device=None)).select_related("device")
    return [one for one in candidates.iterator() if one.get_decoded().get(SESSION_KEY) == str(person.pk)]


def _live_sessions(person: User) -> list[Session]:
    """A new password ends a session and leaves its row."""
    now, proof = timezone.now(), person.get_session_auth_hash()
    unexpired = (one for one in sessions_of(person) if one.expire_date > now)
    return [one for one in unexpired if one.get_decoded().get(HASH_SESSION_KEY) == proof]


def sign_ins_of(person: User) -> list[SignIn]:
    """The latest seen first."""
    found = map(_sign_in, _live_sessions(person))
    return sorted(found, key=lambda one: one.seen_at or one.signed_in_at, reverse=True)


def _sign_in(session: Session) -> SignIn:
    handle = handle_of(session.session_key)
    if device := getattr(session, "device", None):
        return SignIn(handle, device.name, device.signed_in_at, device.seen_at)
    return SignIn(handle, "", signed_in_at(session), None)


def signed_in_at(session: Session) -> datetime:
    if device := getattr(session, "device", None):
        return device.signed_in_at
    return min(session.expire_date - timedelta(seconds=settings.SESSION_COOKIE_AGE), timezone.now())


def note_device(*, session_key: str, person_id: int, agent: str, since: datetime) -> None:
    """One statement, since two requests of a phone may come at once."""
    device = Device(session_id=session_key, person_id=person_id, name=device_name(agent), signed_in_at=since)
    Device.objects.bulk_create(
        [device], update_conflicts=True, unique_fields=["session"], update_fields=["name", "seen_at"]
    )


def note_call(session: Session, person: User, agent: str) -> None:
    """`session` comes with its `device`, so that most calls cost no query."""
    device = getattr(session, "device", None)
    if device is None or is_stale(device.seen_at):
        with unless_busy():
            note_device(session_key=session.pk, person_id=person.pk, agent=agent, since=signed_in_at(session))


@transaction.atomic
def sign_out_devices(*, by: User, person: User, handles: Collection[str]) -> int:
    """By the person, or by their administrator. Tells how many were still signed in."""
    if by.pk != person.pk:
        require_admin_of(by, person.railway, person.district)
    ended = 0
    for session in _live_sessions(person):
        sign_in = _sign_in(session)
        if sign_in.handle in handles and Session.objects.filter(pk=session.pk).delete()[0]:
            audit_line(by, "signed_out", person, person.district_id, {"device": [None, sign_in.name]}).save()
            ended += 1
    return ended
