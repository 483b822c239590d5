from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from maintenance.accounts.models import User
from maintenance.accounts.second_factor import is_required_of, reset
from sautops.database import ensure_database
from sautops.management.arguments import short_text


class Command(BaseCommand):
    help = "Removes a person's second factor and recovery codes, so that the password alone signs them in."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("login", type=short_text)

    def handle(self, *args: Any, login: str, **options: Any) -> None:
        ensure_database()
        person = User.objects.filter(login=User.normalize_username(login)).first()
        if person is None:
            raise CommandError(f"There is no account “{login}”.")
        if not reset(by=None, person=person):
            self.stdout.write(f"{person.login} has no second factor. Nothing was changed.")
            return
        self.stdout.write(f"The second factor of {person.login} is removed.")
        if is_required_of(person):
            self.stdout.write("The railway requires one, so they set up a new one at the next sign-in.")
