"""Logs and metrics."""

import json
import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from io import StringIO

import pytest
import requests
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from maintenance.accounts.models import Railway
from maintenance.accounts.tokens import issue_token
from maintenance.base.jobs import queue
from maintenance.base.models import Job, JobState
from maintenance.planning.calendars import issue_feed
from sautops.backup import nightly
from sautops.monitoring.logs import JsonFormatter
from sautops.web.accounts.setup import setup_path
from tests.support.installation import Installation

SCRAPER = {"Authorization": "Bearer for-prometheus"}


@pytest.fixture
def log(db):
    handler = logging.StreamHandler(StringIO())
    handler.setFormatter(JsonFormatter())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]


def samples_of(text):
    families = text_string_to_metric_families(text)
    return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}


def test_failure_has_one_id_in_the_header_on_the_page_and_in_the_log(log, monkeypatch):
    monkeypatch.setattr(Railway.objects, "exists", lambda: 1 / 0)
    response = Client(raise_request_exception=False).get("/healthz")
    failure, request = lines_of(log.getvalue())
    assert "ZeroDivisionError" in failure["exception"] and request["status"] == 500
    assert failure["request_id"] == request["request_id"] == response["X-Request-ID"]
    assert response["X-Request-ID"] in response.text


def test_log_holds_no_password_token_or_secret_address(log, settings, client, reader):
    settings.LOG_REQUESTS = True
    token, feed, setup = issue_token(by=reader, owner=reader, name="a"), issue_feed(by=reader), setup_path()
    client.get("/api/v1/points/?search=typed-text", headers={"Authorization": f"Bearer {token}"})
    client.get(f"/calendar/{feed}.ics")
    Client(enforce_csrf_checks=True).post(setup)
    client.post("/sign-in/", {"username": "wrong-field", "password": "typed-password"})
    logging.getLogger("any").error("%s at %s", token, "redis://:redis-password@host/0")
    secrets = [token, feed, setup.split("/")[2], "typed-", "wrong-field", "redis-password"]
    assert [secret for secret in secrets if secret in log.getvalue()] == []
    lines = lines_of(log.getvalue())
    assert lines[0].items() >= {"path": "/api/v1/points/", "status": 200, "user": "reader"}.items()
    assert [line["status"] for line in lines if "status" in line] == [200, 200, 403, 200]


def test_wrong_passwords_and_refusals_are_logged_unasked(log, client, reader):
    client.post("/sign-in/", {"username": "reader", "password": "wrong"})
    client.force_login(reader)
    client.get("/profile/")
    client.get("/administration/")
    found = [(line["user"], line.get("outcome") or line["status"]) for line in lines_of(log.getvalue())]
    assert found == [("reader", "wrong"), ("reader", 403)]


def test_metrics_need_their_own_token(db, settings, client, api, root):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "for-prometheus"
    assert [caller.get("/metrics").status_code for caller in (client, api(root))] == [401, 401]


def test_metrics_tell_the_queue_the_backup_and_the_disk(db, settings, client):
    settings.METRICS_TOKEN = "for-prometheus"
    queue(nightly.JOB)
    found = samples_of(client.get("/metrics", headers=SCRAPER).text)
    assert (found["sautops_queue_length",], found["sautops_backup_age_seconds",]) == (1, float("inf"))
    assert 0 < found["sautops_disk_free_bytes", "data"] < found["sautops_disk_size_bytes", "data"]
    Job.objects.update(state=JobState.DONE, finished_at=timezone.now() - timedelta(hours=5))
    found = samples_of(client.get("/metrics", headers=SCRAPER).text)
    assert (found["sautops_queue_length",], found["sautops_backup_age_seconds",] // 3600) == (0, 5)


@pytest.mark.slow
def test_real_server_adds_up_its_workers_logs_json_and_reads_chunks(tmp_path):
    environment = {"SAUTOPS_METRICS_TOKEN": "for-prometheus", "SAUTOPS_LOG_REQUESTS": "1"}
    sautops, log = Installation(tmp_path, environment=environment), tmp_path / "log"
    sautops.run("adduser", "admin", "--role", "admin")
    token = sautops.run("token", "admin").stdout.split()[-1]
    with log.open("w") as file, sautops.serving(workers=3, stderr=file) as (address, _):
        with ThreadPoolExecutor(8) as pool:
            answers = list(pool.map(requests.get, [f"{address}/readyz"] * 60))
        for _ in range(5):
            found = samples_of(requests.get(f"{address}/metrics", headers=SCRAPER).text)
            assert found["sautops_requests_total", "GET", "readiness", "200"] == 60
        district = {"code": "D1", "name": "Озёрная", "railway": "Условная", "timezone": "Asia/Omsk"}
        body = json.dumps(district).encode()
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        for chunks, status in (
            ([body[:9], body[9:]], 201),
            ([b"[" * 13, b"]" * 13], 400),
            ([b" " * 2621441], 413),
        ):
            assert (
                requests.post(f"{address}/api/v1/districts/", iter(chunks), headers=headers).status_code
                == status
            )
    logged = {line.get("request_id") for line in lines_of(log.read_text())}
    assert len({answer.headers["X-Request-ID"] for answer in answers} & logged) == 60
