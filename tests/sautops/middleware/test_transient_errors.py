import errno
import sqlite3
from contextlib import closing

import psycopg
import pytest
from django.db import OperationalError, connection
from kombu import Connection

from sautops.celery import broker_settings
from sautops.middleware.transient_errors import is_transient
from tests.support.background import free_port, redis_server


def as_django_raises(cause):
    error = OperationalError(*cause.args)
    error.__cause__ = cause
    return error


def sqlite_error(statement):
    with closing(sqlite3.connect(":memory:")) as database, pytest.raises(sqlite3.OperationalError) as caught:
        database.executescript(f"CREATE TABLE t (x); PRAGMA max_page_count = 2; {statement}")
    return as_django_raises(caught.value)


def refused_connection():
    with pytest.raises(psycopg.OperationalError) as caught:
        psycopg.connect(host="127.0.0.1", port=free_port())
    return as_django_raises(caught.value)


def test_a_full_disk_and_a_database_that_is_away_will_pass():
    assert is_transient(sqlite_error("INSERT INTO t VALUES (zeroblob(100000))"))
    assert is_transient(refused_connection())
    assert is_transient(as_django_raises(psycopg.errors.DiskFull()))
    assert is_transient(as_django_raises(psycopg.errors.AdminShutdown()))
    assert is_transient(OSError(errno.ENOSPC, "No space left on device"))


def test_a_mistake_of_the_program_is_not_called_an_outage():
    assert not is_transient(sqlite_error("SELECT * FROM missing"))
    assert not is_transient(as_django_raises(psycopg.errors.ProgramLimitExceeded()))
    assert not is_transient(FileNotFoundError(errno.ENOENT, "No such file"))


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("path", "session"), [("/", "s" * 32), ("/api/v1/records/", "s" * 32), ("/api/v1/records/", "")]
)
def test_with_the_database_away_the_answer_is_try_again(client, path, session):
    def away(*arguments):
        raise refused_connection()

    client.raise_request_exception = False
    client.cookies["sessionid"] = session
    with connection.execute_wrapper(away):
        response = client.get(path, headers={"Authorization": "Bearer token"})
    assert (response.status_code, response["Retry-After"]) == (503, "5")


def test_a_worker_that_was_busy_when_redis_went_away_has_room_for_the_next_job(settings, tmp_path):
    port = free_port()
    settings.REDIS_URL = f"redis://127.0.0.1:{port}/0"
    options = broker_settings()["broker_transport_options"]
    with Connection(settings.REDIS_URL, transport_options=options) as broker:
        with redis_server(port, tmp_path):
            queue = broker.SimpleQueue("jobs")
            queue.consumer.qos(prefetch_count=1)
            queue.put({"job": 1})
            message = queue.get_nowait()
            assert not queue.channel.qos.can_consume()
        message.ack()
        assert queue.channel.qos.can_consume()
