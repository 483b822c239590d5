from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from maintenance.accounts.models import User
from maintenance.accounts.tokens import issue_token
from maintenance.norms.problems import Invalid
from sautops.database import ensure_database
from sautops.management.arguments import short_text


class Command(BaseCommand):
    help = "Prints a new API token as its last line."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("login", type=short_text)
        parser.add_argument("--name", type=short_text, default="sautops token", help="what the token is for")
        parser.add_argument("--read-only", action="store_true", help="refuse every write")
        parser.add_argument(
            "--expires", type=date.fromisoformat, metavar="YYYY-MM-DD", help="the last day on which it works"
        )

    def handle(self, *args: Any, login: str, name: str, **options: Any) -> None:
        ensure_database()
        owner = User.objects.filter(login=User.normalize_username(login)).first()
        if owner is None:
            raise CommandError(f"There is no account “{login}”. `sautops adduser` creates one.")
        if not owner.is_active:
            raise CommandError(f"The account “{login}” is switched off, so its tokens would not work.")
        limits = {"read_only": options.get("read_only", False), "expires_on": options.get("expires")}
        try:
            self.stdout.write(issue_token(by=None, owner=owner, name=name, **limits))
        except Invalid as error:
            raise CommandError(error) from error
