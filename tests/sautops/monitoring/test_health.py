from datetime import timedelta
from pathlib import Path

import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from django.utils import timezone

from maintenance.base.jobs import queue
from maintenance.base.models import Job
from passports.plan_orders import order_plan
from sautops.celery import tick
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


@pytest.fixture
def shown(client, settings, tmp_path, root):
    """Whether /readyz, the metrics, the status page and any other page tell that work has stopped."""
    settings.DATA_DIR, settings.ON_EACH_TICK, settings.METRICS_TOKEN = tmp_path, [], "t"
    client.force_login(root)

    def look():
        metrics = client.get("/metrics", headers={"Authorization": "Bearer t"}).text
        [age] = [line.split()[1] for line in metrics.splitlines() if line.startswith("sautops_tick_age")]
        return [
            client.get("/readyz").json()["background"] == "stopped",
            float(age) > 180,
            'failed" data-status="tick"' in client.get("/administration/status/").text,
            "stopped-work" in client.get("/stations/").text,
        ]

    return look


@pytest.mark.parametrize("minutes", [4, -600])
def test_a_tick_that_is_old_or_dated_ahead_shows_everywhere(shown, time_machine, client, engineer, minutes):
    tick()
    assert shown() == [False] * 4
    time_machine.move_to(timezone.now() + timedelta(minutes=minutes))
    assert shown() == [True] * 4
    assert client.get("/readyz").json()["status"] == "degraded"
    client.force_login(engineer)
    assert "stopped-work" not in client.get("/stations/").text


def test_a_worker_that_never_ran_is_missed_once_a_job_has_waited(shown, time_machine):
    queue("figures:recount_all")
    assert shown() == [False, True, True, False]
    time_machine.move_to(timezone.now() + timedelta(minutes=4))
    assert shown() == [True] * 4


def test_the_status_page_warns_of_backups_on_the_disk_of_the_data(client, settings, root):
    client.force_login(root)
    assert "shared-disk" in client.get("/administration/status/").text
    settings.BACKUP_DIR = Path("/dev/backups")
    assert "shared-disk" not in client.get("/administration/status/").text


def test_the_status_page_says_when_the_last_backup_is_not_in_its_folder(client, settings, root, tmp_path):
    settings.BACKUP_DIR = tmp_path
    queue("backup:nightly")
    Job.objects.update(state="done", finished_at=timezone.now(), result={"name": "night.zip", "bytes": 1})
    client.force_login(root)
    assert 'soon" data-status="backup"' in client.get("/administration/status/").text
    (tmp_path / "night.zip").touch()
    assert 'ok" data-status="backup"' in client.get("/administration/status/").text


def test_whoever_waits_for_a_job_hears_that_background_work_has_stopped(
    client, engineer, district, time_machine
):
    order = order_plan(by=engineer, district=district, year=district.today().year, month=None, crew=None)
    client.force_login(engineer)
    assert "stopped-work" not in client.get(reverse("plan-order", args=[order])).text
    time_machine.move_to(timezone.now() + timedelta(minutes=4))
    assert "stopped-work" in client.get(reverse("plan-order", args=[order])).text
