import pytest
from django.db import OperationalError, connection

pytestmark = pytest.mark.django_db


def test_health_needs_no_token(client):
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "ok"})


def test_health_fails_with_the_database(client):
    def refuse(*arguments):
        raise OperationalError("the connection is lost")

    with connection.execute_wrapper(refuse):
        assert client.get("/healthz").status_code == 503
