import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

from tests.support.background import free_port, redis_server

pytestmark = pytest.mark.django_db


def test_health_needs_no_token(client):
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "ok"})


def test_health_fails_with_the_database(client):
    def refuse(*arguments):
        raise OperationalError("the connection is lost")

    with connection.execute_wrapper(refuse):
        assert client.get("/healthz").status_code == 503
        assert client.get("/readyz").status_code == 503


def test_server_is_not_ready_before_its_migrations(client):
    assert client.get("/readyz").status_code == 200
    MigrationRecorder.Migration.objects.filter(app="accounts").delete()
    response = client.get("/readyz")
    assert (response.status_code, response.json()["database"]) == (503, "not migrated")


def test_server_stays_ready_with_redis_away_and_says_so(client, settings, tmp_path):
    port = free_port()
    settings.REDIS_URL = f"redis://127.0.0.1:{port}/0"
    with redis_server(port, tmp_path):
        assert client.get("/readyz").json()["broker"] == "ok"
    response = client.get("/readyz")
    assert response.status_code == 200
    assert response.json().items() >= {"status": "degraded", "broker": "unavailable"}.items()
