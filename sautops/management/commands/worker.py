import os
import sys
import warnings
from typing import Any

from celery.beat import EmbeddedService
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections

from sautops.celery import app
from sautops.database import ensure_database


class Command(BaseCommand):
    help = "Does the background work. Without REDIS_URL, `serve` runs one by itself."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--threads", type=int, default=4, help="jobs at once (default: %(default)s)")
        parser.add_argument("--beat", action="store_true", help="run beat in this process too")

    def handle(self, *args: Any, threads: int, beat: bool, verbosity: int, **options: Any) -> None:
        if threads < 1:
            raise CommandError("--threads must be 1 or more.")
        if settings.EMAIL_HOST and not settings.LINKS_URL:
            raise CommandError("Set SAUTOPS_URL: the links in e-mail need the address that people open.")
        ensure_database()
        connections.close_all()
        # Django's checks would load every page into a process that serves none.
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        # It advises an option that this command does not have, against pickles that it does not accept.
        warnings.simplefilter("ignore", SecurityWarning)
        worker = app.Worker(
            pool_cls="threads",
            concurrency=threads,
            loglevel="INFO" if verbosity > 1 else "WARNING",
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        if beat:
            EmbeddedService(app, thread=True, scheduler_cls=app.conf.beat_scheduler).start()
        worker.start()
        sys.exit(worker.exitcode)
