"""Real servers on loopback for the background work, and a way to do the queued jobs in the test's process."""

import email
import email.policy
import socket
import subprocess
import time
from contextlib import contextmanager

import redis
from aiosmtpd.controller import Controller
from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.base import jobs
from maintenance.base.models import Job


def run_jobs():
    while job := Job.objects.filter(finished_at=None, free_at__lte=timezone.now()).order_by("pk").first():
        jobs.run(job.pk)


def background_work():
    """A tick of the clock, and the jobs."""
    for name in settings.ON_EACH_TICK:
        import_string(name)()
    run_jobs()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class MailServer:
    """An SMTP server that is down until `with server.up():`."""

    def __init__(self):
        self.port, self.letters, self.refusal = free_port(), [], None

    @contextmanager
    def up(self):
        controller = Controller(self, "127.0.0.1", self.port, ready_timeout=30)
        controller.start()
        try:
            yield self
        finally:
            controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def redis_server(port, directory, *options):
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", directory]

    def answers():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([*command, *options], stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(answers)
            with redis.Redis("127.0.0.1", port) as client:
                yield client
        finally:
            process.terminate()
