import secrets
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.management import BaseCommand, CommandError
from django.db import connection

from maintenance.accounts.models import District, Role, User
from sautops.database import ensure_database
from sautops.demo.districts import POINTS_IN_DISTRICT, Demo

MOST_POINTS = 1_000_000
MOST_YEARS = 30
MOST_PROCESSES = 64
PROGRESS_EVERY = 200


class Command(BaseCommand):
    help = "Fills an empty database with invented districts and their history."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--points", type=int, default=64, help="in all districts (default: 64)")
        parser.add_argument("--district-points", type=int, help=f"in one (default: {POINTS_IN_DISTRICT})")
        parser.add_argument("--years", type=int, default=4, help="years of history (default: 4)")
        parser.add_argument("--seed", type=int, default=1, help="the same seed gives the same data")
        parser.add_argument(
            "--processes", type=int, default=1, help="districts built at once, on PostgreSQL (default: 1)"
        )

    def handle(self, *args: Any, points: int, years: int, seed: int, processes: int, **options: Any) -> None:
        if not 1 <= points <= MOST_POINTS:
            raise CommandError(f"--points must be from 1 to {MOST_POINTS}.")
        district_points = options["district_points"]
        if district_points is not None and district_points < 1:
            raise CommandError("--district-points must be 1 or more.")
        if not 0 <= years <= MOST_YEARS:
            raise CommandError(f"--years must be from 0 to {MOST_YEARS}.")
        if not 1 <= processes <= MOST_PROCESSES:
            raise CommandError(f"--processes must be from 1 to {MOST_PROCESSES}.")
        if processes > 1 and connection.vendor != "postgresql":
            raise CommandError("--processes needs PostgreSQL: the embedded database has one writer.")
        ensure_database()
        if District.objects.exists():
            raise CommandError(
                "The database is not empty. Point SAUTOPS_DATA_DIR at a new directory for the demo."
            )

        password = secrets.token_urlsafe(9)
        taken, started = set(User.objects.values_list("login", flat=True)), time.monotonic()
        demo = Demo(points, years, seed, make_password(password), taken, district_points)
        for done in demo.build(processes):
            if done % PROGRESS_EVERY == 0 or done == points:
                self.stdout.write(f"{done} of {points} points, {time.monotonic() - started:.0f} s")
                self.stdout.flush()

        logins = ", ".join(f"demo-{role}" if role in taken else role for role in Role.values)
        accounts = (
            f"All names and readings in this demo are invented.\nLogins: {logins}\nPassword: {password}\n"
        )
        file = settings.DATA_DIR / "demo-accounts.txt"
        file.touch(mode=0o600)
        file.write_text(accounts, "utf-8")
        self.stdout.write(accounts)
