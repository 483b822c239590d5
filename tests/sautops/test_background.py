"""The digest and alerts through real processes: Redis, workers, beats, `serve` and an SMTP server."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from urllib.request import Request, urlopen
from uuid import uuid4

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection

from sautops import environment
from tests.support.background import MailServer, free_port, redis_server, wait_until
from tests.support.examples import good_readings
from tests.support.installation import Installation

pytestmark = pytest.mark.slow

# A supervisor and a mechanic, and a point that is long overdue.
SETUP = """
import sys
from maintenance.accounts.models import District, Railway, User
from maintenance.accounts.tokens import issue_token
from maintenance.checks.register import create_point
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES

railway = Railway.objects.create(name="R")
district = District.objects.create(railway=railway, code="D", name="D", timezone=sys.stdin.read())
*_, root = [
    User.objects.create(login=role, name=role, role=role, district=district, email=f"{role}@example.org")
    for role in ("mechanic", "supervisor", "admin")
]
station = create_station(by=root, district=district, name="S")
create_point(by=root, station=station, data=EXAMPLES["coded"]["point"] | {"commissioned_on": "2020-01-01"})
print(issue_token(by=root, owner=root, name="test"))
"""
DIGESTS = [("mechanic@example.org", "Сводка"), ("supervisor@example.org", "Сводка")]
ALERT = ("supervisor@example.org", "САУТ")


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    sautops = Installation(tmp_path_factory.mktemp("prepared"))
    sautops.run("migrate")
    # A zone where it is now about two in the afternoon, so that no day turns during a test.
    zone = f"Etc/GMT{datetime.now(UTC).hour - 14:+d}"
    done = sautops.run("shell", "--command", SETUP, stdin=zone)
    assert done.returncode == 0, done.stderr
    return sautops.data_dir, done.stdout.splitlines()[-1]


@pytest.fixture
def smtp():
    with MailServer().up() as server:
        yield server


@pytest.fixture
def sautops(prepared, tmp_path, smtp):
    data_dir = shutil.copytree(prepared[0], tmp_path / "data")
    return Installation(data_dir, environment={"SAUTOPS_SMTP_URL": f"smtp://127.0.0.1:{smtp.port}"})


@pytest.fixture
def fail_a_check(prepared):
    def post(address):
        readings = good_readings("coded", 5, {"supply_v": "150"})
        body = {"id": str(uuid4()), "point": 1, "card": 5, "performed_on": "2025-01-01", "readings": readings}
        headers = {"Authorization": f"Bearer {prepared[1]}", "Content-Type": "application/json"}
        with urlopen(
            Request(f"{address}/api/v1/records/", json.dumps(body).encode(), headers), timeout=60
        ) as answer:
            assert answer.status == 201

    return post


def count(sautops, rows):
    with closing(sqlite3.connect(sautops.data_dir / "sautops.sqlite3", timeout=60)) as database:
        return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]


def letters_when_idle(sautops, smtp, least):
    wait_until(
        lambda: len(smtp.letters) >= least and not count(sautops, "base_job WHERE finished_at IS NULL")
    )
    assert count(sautops, "planning_message") == len(smtp.letters)
    return sorted((letter["To"], letter["Subject"].split()[0]) for letter in smtp.letters)


@contextmanager
def running(sautops, *arguments):
    """Yields the process's log."""
    log = sautops.data_dir / f"{uuid4()}.log"
    with log.open("w") as file, sautops.start(*arguments, "-v", "2", stderr=file) as process:
        try:
            yield log
        finally:
            process.terminate()


def ticks_in(*logs):
    return sum(
        "sautops.tick" in line and "succeeded" in line
        for log in logs
        for line in log.read_text().splitlines()
    )


def children_of(pid):
    listed = subprocess.run(
        ["ps", "-ww", "-A", "-o", "pid=,ppid=,stat=,args="], capture_output=True, text=True
    )
    rows = (line.split(maxsplit=3) for line in listed.stdout.splitlines())
    return {int(row[0]): row[3] for row in rows if int(row[1]) == pid and not row[2].startswith("Z")}


def is_running(pid):
    state = subprocess.run(
        ["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True
    ).stdout.strip()
    return bool(state) and not state.startswith("Z")


def test_two_workers_and_two_beats_on_redis_deliver_once_and_lose_nothing(
    sautops, smtp, fail_a_check, tmp_path
):
    port = free_port()
    sautops.environment |= {"REDIS_URL": f"redis://127.0.0.1:{port}/0", "SAUTOPS_URL": "http://saut.example"}
    address = f"http://127.0.0.1:{free_port()}"
    with running(sautops, "serve", "--workers", "1", "--port", address.rsplit(":", 1)[1]):
        # Redis is not there yet: the check is saved, and its alert waits for beat.
        wait_until(lambda: answers(address))
        fail_a_check(address)
    with redis_server(port, tmp_path) as client, ExitStack() as stack:
        logs = [stack.enter_context(running(sautops, name)) for name in ("worker", "worker", "beat", "beat")]
        wait_until(lambda: ticks_in(*logs) >= 2)
        assert letters_when_idle(sautops, smtp, 3) == sorted([*DIGESTS, ALERT])
        assert client.exists("_kombu.binding.sautops")
        with running(sautops, "beat"):
            wait_until(lambda: ticks_in(*logs) >= 3)
        assert letters_when_idle(sautops, smtp, 3) == sorted([*DIGESTS, ALERT])


def answers(address):
    try:
        with urlopen(f"{address}/healthz", timeout=60):
            return True
    except OSError:
        return False


def test_serve_alone_delivers_once_across_a_restart_and_alerts_at_once(sautops, smtp, fail_a_check):
    with sautops.serving() as (address, _):
        assert letters_when_idle(sautops, smtp, 2) == DIGESTS
        assert f"{address}/points/1/cards/5/" in smtp.letters[0].get_body(["plain"]).get_content()
    # The next tick queues a recount after the digests, which shows that it has run.
    with closing(sqlite3.connect(sautops.data_dir / "sautops.sqlite3")) as database, database:
        database.execute("DELETE FROM base_job WHERE key LIKE 'recount:%'")
    with sautops.serving() as (address, _):
        wait_until(lambda: count(sautops, "base_job WHERE key LIKE 'recount:%'"))
        fail_a_check(address)
        assert letters_when_idle(sautops, smtp, 3) == sorted([*DIGESTS, ALERT])


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_serve_restarts_a_dead_worker_and_takes_it_along_however_it_ends(sautops, ending):
    with sautops.start("serve", "--port", "0", "--workers", "1") as server:
        try:
            [supervisor] = wait_until(
                lambda: [pid for pid, line in children_of(server.pid).items() if "worker_supervisor" in line]
            )
            [first] = wait_until(lambda: children_of(supervisor))
            os.kill(first, signal.SIGKILL)
            [second] = wait_until(lambda: children_of(supervisor).keys() - {first})
            assert os.getpriority(os.PRIO_PROCESS, second) > os.getpriority(os.PRIO_PROCESS, server.pid)
            assert os.getpgid(second) != os.getpgid(server.pid)
        finally:
            server.send_signal(ending)
    wait_until(lambda: not is_running(supervisor) and not is_running(second))


def test_a_redis_that_never_answers_does_not_hold_up_a_check(sautops, fail_a_check):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        sautops.environment["REDIS_URL"] = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        with sautops.serving() as (address, printed):
            fail_a_check(address)
    assert "sautops worker" in printed
    assert count(sautops, "base_job WHERE state = 'waiting' AND function = 'alerts:entries'") == 1


def test_the_server_keeps_its_connection_to_redis_and_finds_a_restarted_one(sautops, fail_a_check, tmp_path):
    port = free_port()
    sautops.environment["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
    address = f"http://127.0.0.1:{free_port()}"
    with running(sautops, "serve", "--workers", "1", "--port", address.rsplit(":", 1)[1]):
        wait_until(lambda: answers(address))
        for _start in range(2):
            with redis_server(port, tmp_path) as client:

                def has_been_told():
                    # Again and again, since a busy machine may miss the sender's second and pause it.
                    waiting = client.llen("sautops")
                    fail_a_check(address)
                    return client.llen("sautops") > waiting

                wait_until(has_been_told)
                opened = client.info("stats")["total_connections_received"]
                wait_until(has_been_told)
                assert client.info("stats")["total_connections_received"] == opened


def test_a_worker_that_could_not_make_links_refuses_to_start(sautops):
    refused = sautops.run("worker")
    assert refused.returncode and "SAUTOPS_URL" in refused.stderr


# A clock that is a year ahead for as long as the data directory holds the file `ahead`.
WRONG_CLOCK = """
import os, pathlib, threading, time, time_machine
from sautops.cli import main
os.environ["DJANGO_SETTINGS_MODULE"] = "sautops.settings"
import django; django.setup()
import sautops.celery
sautops.celery.TICK_SECONDS = 0.3
clock = time_machine.travel(time.time() + 365 * 86400)
clock.start()
def correct():
    while pathlib.Path(os.environ["SAUTOPS_DATA_DIR"], "ahead").exists():
        time.sleep(0.05)
    clock.stop()
threading.Thread(target=correct, daemon=True).start()
main()
"""


def test_a_worker_outlives_a_damaged_queue_and_a_clock_that_is_put_back(sautops, smtp):
    queue, ahead = sautops.data_dir / "queue", sautops.data_dir / "ahead"
    queue.mkdir(exist_ok=True)
    for path in (queue / "sautops.exchange", queue / "0_lost.sautops.msg", ahead):
        path.touch()
    (queue / "1_lost.sautops.msg").write_text('{"properties": {}}')
    sautops.program = WRONG_CLOCK
    sautops.environment["SAUTOPS_URL"] = "http://saut.example"
    with running(sautops, "worker", "--beat"):
        assert letters_when_idle(sautops, smtp, 2) == DIGESTS
        ahead.unlink()
        assert letters_when_idle(sautops, smtp, 4) == sorted(DIGESTS * 2)
        wait_until(
            lambda: count(sautops, "base_job WHERE function = 'backup:nightly' AND state = 'done'") == 2
        )
    assert (sautops.data_dir / "last-tick").stat().st_mtime <= datetime.now(UTC).timestamp()


@pytest.mark.parametrize("left", [b"", b"\0" * 40, b"null", b'{"body": "'])
def test_the_file_broker_passes_over_what_a_power_cut_left(tmp_path, left):
    for name in ("0_lost.jobs.msg", "jobs.exchange"):
        (tmp_path / name).write_bytes(left)
    folders = dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], str(tmp_path))
    with Connection(transport="sautops.file_broker:Transport", transport_options=folders) as connection:
        queue = connection.SimpleQueue("jobs", no_ack=True)
        queue.put({"job": 7})
        assert queue.get_nowait().payload == {"job": 7}


def test_the_file_broker_takes_a_message_that_was_queued_with_no_checksum(tmp_path):
    folders = dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], str(tmp_path))
    with Connection(transport="sautops.file_broker:Transport", transport_options=folders) as connection:
        queue = connection.SimpleQueue("jobs", no_ack=True)
        queue.put({"job": 7})
        next(tmp_path.glob("*.msg")).rename(tmp_path / "1_released.jobs.msg")
        assert queue.get_nowait().payload == {"job": 7}


def test_the_mail_servers_address_gives_its_port_and_password():
    server = environment.mail_server("smtp+tls://saut%40rzd:p%2Fw@mail.example")
    assert server == ("smtp+tls", "mail.example", 587, "saut@rzd", "p/w")


@pytest.mark.parametrize(
    ("read", "text", "name"),
    [
        (environment.mail_server, "smtp://user:hush@mail.example:port", "SAUTOPS_SMTP_URL"),
        (environment.mail_server, "mail.example", "SAUTOPS_SMTP_URL"),
        (environment.redis_url, "amqp://:hush@queue.example", "REDIS_URL"),
    ],
)
def test_a_malformed_setting_is_named_without_its_password(read, text, name):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read(text)
    assert "hush" not in str(refusal.value)
