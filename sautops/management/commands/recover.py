from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from maintenance.accounts.models import Role, User
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid
from sautops.backup.archive import BackupError
from sautops.backup.mirror_copy import copies_in
from sautops.backup.recovering import Recoverer, Step


class Command(BaseCommand):
    help = "After a restore, puts back from a mirror's copy what was entered since the backup."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the SQLite file that mirror.py keeps")
        parser.add_argument(
            "--as", dest="login", required=True, help="the administrator who signs the recovery"
        )
        parser.add_argument("--dry-run", action="store_true", help="only list what is missing")

    def handle(self, *args: Any, file: Path, login: str, dry_run: bool, **options: Any) -> None:
        by = User.objects.filter(
            login=login, role=Role.ADMIN, is_active=True, district=None, railway=None
        ).first()
        if by is None:
            raise CommandError(f"“{login}” is no administrator of the whole installation.")
        # The copies of several restores overlap.
        outcomes: dict[tuple[str, str], bool] = {}
        left: set[tuple[str, str]] = set()
        differences: set[str] = set()
        try:
            with copies_in(file) as copies:
                for recoverer in [Recoverer(copy, by) for copy in copies]:
                    for step in recoverer.steps():
                        if not outcomes.get((step.caption, step.key)):
                            outcomes[step.caption, step.key] = self.take(step, dry_run)
                    for person in User.objects.filter(login__in=recoverer.new_logins):
                        self.stdout.write(
                            f"The account “{person.login}” was lost too. It is back, and cannot sign in yet."
                        )
                    left.update(recoverer.left())
                    differences.update(recoverer.differences())
        except BackupError as error:
            raise CommandError(str(error)) from None
        for type_, count in sorted(Counter(type_ for type_, _id in left).items()):
            advice = (
                "Phones send photos again; attach the rest"
                if type_ == "attachment"
                else "To enter again by hand"
            )
            self.stdout.write(f"{advice}: {type_}: {count} in the copy and not here")
        for line in sorted(differences):
            self.stdout.write(f"To enter again by hand: {line}")
        self.stdout.write(f"{'Missing' if dry_run else 'Put back'} in all: {sum(outcomes.values())}.")
        if refused := list(outcomes.values()).count(False):
            raise CommandError(f"{refused} could not be put back. Mend the causes, and run this again.")

    def take(self, step: Step, dry_run: bool) -> bool:
        try:
            if not dry_run:
                step.take()
        except (Invalid, Conflict) as error:
            self.stderr.write(f"Not put back: {step.caption}: {error.in_words()}")
            return False
        self.stdout.write(f"{'Missing' if dry_run else 'Put back'}: {step.caption}")
        return True
