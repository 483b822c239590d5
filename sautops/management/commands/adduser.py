import sys
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from maintenance.accounts.installation import add_account
from maintenance.accounts.models import District, Railway, Role
from maintenance.accounts.people import Account
from maintenance.norms.problems import Invalid
from sautops.database import ensure_database
from sautops.management.arguments import short_text


def find(model: Any, field: str, wanted: str | None) -> Any:
    if wanted is None:
        return None
    if found := model.objects.filter(**{field: wanted}).first():
        return found
    known = ", ".join(model.objects.order_by(field).values_list(field, flat=True)) or "none yet"
    raise CommandError(f"No {model._meta.model_name} has the {field} “{wanted}”. There are: {known}.")


def read_password(from_stdin: bool) -> str | None:
    if not from_stdin and not sys.stdin.isatty():
        return None
    try:
        if from_stdin:
            password = sys.stdin.readline().rstrip("\r\n")
        elif (password := getpass("Password: ")) != getpass("Password again: "):
            raise CommandError("The two passwords differ.")
        password.encode()
    except (UnicodeError, EOFError) as error:
        raise CommandError("The password could not be read as text.") from error
    return password


class Command(BaseCommand):
    help = "Creates an account. With neither --district nor --railway, its role holds everywhere."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("login", type=short_text)
        parser.add_argument("--role", required=True, choices=Role.values)
        scope = parser.add_mutually_exclusive_group()
        scope.add_argument("--district", type=short_text, metavar="CODE")
        scope.add_argument("--railway", type=short_text, metavar="NAME")
        parser.add_argument("--name", type=short_text, help="surname and initials (default: the login)")
        parser.add_argument("--position", type=short_text)
        parser.add_argument("--external-id", type=short_text, help="the id in the railway's own systems")
        kind = parser.add_mutually_exclusive_group()
        kind.add_argument("--service", action="store_true", help="a program's account, with no password")
        kind.add_argument(
            "--password-stdin",
            action="store_true",
            help="read the password from standard input; otherwise a terminal is asked, if there is one",
        )

    def handle(self, *args: Any, login: str, **options: Any) -> None:
        ensure_database()
        account = Account(
            login=login,
            name=options["name"] or login,
            position=options["position"] or "",
            external_id=options["external_id"],
            role=options["role"],
            district=find(District, "code", options["district"]),
            railway=find(Railway, "name", options["railway"]),
            is_service=options.get("service", False),
        )
        password = None if account.is_service else read_password(options["password_stdin"])
        try:
            user = add_account(account=account, password=password)
        except Invalid as error:
            raise CommandError(error) from error
        self.stdout.write(
            f"Created {user.login}: {user.role}, {user.district or user.railway or 'everywhere'}."
        )
        if user.is_service:
            self.stdout.write(f"It is a service account. `sautops token {user.login}` gives it a token.")
        elif not user.has_usable_password():
            self.stdout.write(f"It has no password. `sautops changepassword {user.login}` sets one.")
