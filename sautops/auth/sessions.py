"""Django's sessions in the database, each with its device. They outlive a move of the backend."""

from typing import Any

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.accounts.devices import note_device, signed_in_at


# Stored sessions are signed with the name of this class, so it must stay Django's.
class SessionStore(db.SessionStore):
    # The row as it was read, with its `device`.
    row: Session | None = None
    # The request's User-Agent.
    agent = ""

    def _get_session_from_db(self) -> Session | None:
        live = Session.objects.filter(session_key=self.session_key, expire_date__gt=timezone.now())
        self.row = live.select_related("device").first()
        if self.row is None:
            self._session_key = None
        return self.row

    def flush(self) -> None:
        super().flush()
        self.row = None

    def save(self, must_create: bool = False) -> None:
        super().save(must_create)
        if self.session_key and (person_id := self.get(SESSION_KEY)):
            # A new password gives the session a new key, and it is still the same sign-in.
            goes_on = self.row and self.row.get_decoded().get(SESSION_KEY) == person_id
            since = signed_in_at(self.row) if self.row and goes_on else timezone.now()
            note_device(session_key=self.session_key, person_id=int(person_id), agent=self.agent, since=since)

    def load(self) -> dict[str, Any]:
        session = super().load()
        # Django signs out a session whose backend is not spelt as in the settings.
        stored = session.get(BACKEND_SESSION_KEY)
        if stored and stored not in settings.AUTHENTICATION_BACKENDS:
            session[BACKEND_SESSION_KEY] = _as_in_settings(stored)
        return session


def _as_in_settings(stored: str) -> str:
    try:
        backend = import_string(stored)
    except ImportError:
        return stored
    return next((name for name in settings.AUTHENTICATION_BACKENDS if import_string(name) is backend), stored)
