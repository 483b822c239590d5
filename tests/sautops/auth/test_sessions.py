import pytest
from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore

OLD, NEW = "sautops.directory.AccountBackend", "sautops.auth.backend.AccountBackend"


def status_with_a_session(client, user, backend):
    """The session is stored by Django's own engine, as release 0.1.0 stored it."""
    session = SessionStore()
    session.update(
        {
            SESSION_KEY: str(user.pk),
            BACKEND_SESSION_KEY: backend,
            HASH_SESSION_KEY: user.get_session_auth_hash(),
        }
    )
    session.create()
    client.cookies[settings.SESSION_COOKIE_NAME] = session.session_key
    return [client.get(address).status_code for address in ("/profile/", "/api/v1/points/")]


@pytest.mark.parametrize("configured", [OLD, NEW])
@pytest.mark.parametrize("stored", [OLD, NEW])
def test_sign_in_holds_under_either_name_of_the_backend(client, settings, mechanic, stored, configured):
    settings.AUTHENTICATION_BACKENDS = [configured]
    assert status_with_a_session(client, mechanic, stored) == [200, 200]


@pytest.mark.parametrize("stored", ["django.contrib.auth.backends.ModelBackend", "no.such.Backend"])
def test_session_of_another_backend_signs_nobody_in(client, mechanic, stored):
    assert status_with_a_session(client, mechanic, stored) == [302, 401]
