from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError
from django.utils import translation

from maintenance.accounts.models import District, Role, User
from maintenance.exchange.importing import ROLES, import_file
from maintenance.exchange.models import ImportRun
from maintenance.exchange.report import worded_fault
from maintenance.exchange.scans.archive import pack_folder
from maintenance.exchange.table_kinds import SCANS, TABLES
from maintenance.norms.problems import Unreadable
from maintenance.norms.typed import printable, undirected
from sautops.database import ensure_database
from sautops.management.arguments import short_text

# No person can take this login: it has brackets.
SERVER_LOGIN = "(server)"
PROGRESS_STEP = 10
QUIET_BELOW_BYTES = 200_000


def server_account() -> User:
    """Signs what a command enters. Stored as inactive, so that it neither signs in nor gets digests."""
    defaults = {"name": "Команда на сервере", "role": Role.ENGINEER, "is_active": False, "password": "!"}
    account, _is_new = User.objects.get_or_create(login=SERVER_LOGIN, defaults=defaults)
    account.is_active = True
    return account


@contextmanager
def as_one_file(path: Path) -> Iterator[Path]:
    """A folder of scans is read as the ZIP that would hold it."""
    if path.is_file():
        yield path
        return
    with TemporaryDirectory() as directory:
        pack_folder(path, packed := Path(directory, "scans.zip"))
        yield packed


class Command(BaseCommand):
    help = "Imports a table (XLSX, XLS, ODS or CSV), or a ZIP or a folder of scans, all or nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(TABLES))
        parser.add_argument("file", type=Path)
        parser.add_argument("--district", required=True, type=short_text, metavar="CODE")
        parser.add_argument("--dry-run", action="store_true", help="check the file, and save nothing")
        parser.add_argument("--as", dest="login", type=short_text, help="the person who signs the import")
        parser.add_argument(
            "--map", action="append", default=[], metavar="HEADING=KEY", help="map a column or a scan"
        )
        parser.add_argument("--language", choices=["ru", "en"], default="en", help="of the messages")

    def handle(self, *args: Any, kind: str, file: Path, dry_run: bool, **options: Any) -> None:
        ensure_database()
        district = District.objects.filter(code=options["district"]).first()
        if district is None:
            raise CommandError(f"There is no district with the code “{options['district']}”.")
        if not (file.is_file() or (kind == SCANS and file.is_dir())):
            raise CommandError(f"There is no file “{file}”.")
        by = User.objects.filter(login=options["login"]).first() if options["login"] else server_account()
        if by is None:
            raise CommandError(f"There is no account “{options['login']}”.")
        if not options["login"] and ROLES[kind] == Role.ADMIN:
            # For this run only. Whoever runs commands can add an administrator anyway.
            by.role = Role.ADMIN
        mapping = {heading: key for heading, _sign, key in (pair.rpartition("=") for pair in options["map"])}
        self.shown = 0 if file.stat().st_size > QUIET_BELOW_BYTES else 100
        given: dict[str, Any] = {
            "kind": kind,
            "district": district,
            "name": printable(undirected(file.name or file.resolve().name)),
            "mapping": mapping,
            "dry_run": dry_run,
        }
        id_ = uuid4()
        with translation.override(options["language"]):
            try:
                # The report's lines are worded as it is made, and only the page shows them.
                with as_one_file(file) as path, translation.override(by.language):
                    report = import_file(by=by, id=id_, path=path, progress=self.progress, **given)
            except (PermissionDenied, Unreadable) as error:
                raise CommandError(str(error)) from None
            if not dry_run and not report.fault_count:
                # So that it is listed among the imports, and can be undone there.
                with translation.override(by.language):
                    ImportRun.objects.create(uuid=id_, made_by=by, report=report.as_json(), **given)
            self.tell(report.as_json(), dry_run)

    def progress(self, done: int, of: int) -> None:
        if done >= self.shown + PROGRESS_STEP:
            self.shown = done - done % PROGRESS_STEP
            self.stdout.write(f"{self.shown}%")
            self.stdout.flush()

    def tell(self, report: dict[str, Any], dry_run: bool) -> None:
        for note in report["notes"]:
            self.stdout.write(f"Note: {worded_fault(note)}")
        for warning in report["warnings"]:
            self.stdout.write(f"Warning: {worded_fault(warning)}")
        for column in report["unknown_columns"]:
            self.stdout.write(f"Column “{column['heading']}” is not recognised, and is left out. See --map.")
        if report["fault_count"]:
            faults = "\n".join(map(worded_fault, report["faults"]))
            raise CommandError(f"Nothing was saved. Faults: {report['fault_count']}\n{faults}")
        counts = ", ".join(f"{report[action]} {action}" for action in ("created", "changed", "skipped"))
        failed = f", {report['out_of_norm']} out of norm" if report["out_of_norm"] else ""
        failed += f", {report['passed_over']} passed over" if report["passed_over"] else ""
        self.stdout.write(f"{'Dry run, nothing saved' if dry_run else 'Imported'}: {counts}{failed}.")
