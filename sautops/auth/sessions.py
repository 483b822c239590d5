"""Django's sessions in the database, which outlive a move of the backend that signed them in."""

from typing import Any

from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.sessions.backends import db
from django.utils.module_loading import import_string


# Stored sessions are signed with the name of this class, so it must stay Django's.
class SessionStore(db.SessionStore):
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
