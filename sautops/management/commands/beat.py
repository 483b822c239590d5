from typing import Any

from django.core.management import BaseCommand

from sautops.celery import app


class Command(BaseCommand):
    help = "Keeps time for the workers: digests, retries and lost jobs. A second one does no harm."
    requires_system_checks = []

    def handle(self, *args: Any, verbosity: int, **options: Any) -> None:
        app.Beat(loglevel="INFO" if verbosity > 1 else "WARNING", quiet=True, redirect_stdouts=False).run()
