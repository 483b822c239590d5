from argparse import ArgumentParser
from itertools import chain
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import translation

from maintenance.checks import integrity
from maintenance.checks.models import Entry
from maintenance.exchange.transfer.faults import district_faults
from maintenance.lifecycle import workshop
from maintenance.norms.problems import Invalid
from maintenance.planning.signature_faults import signature_faults, signatures_rewritten_since
from maintenance.registry.models import Point
from passports.verifying import verify_passport
from sautops.backup.archive import BackupError, read_manifest
from sautops.backup.writing import one_moment
from sautops.database import ensure_database


class Command(BaseCommand):
    help = (
        "Checks every ledger, attachment and due date, and names what was changed behind the product's back."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        what = parser.add_mutually_exclusive_group()
        what.add_argument(
            "--passport", type=Path, metavar="FILE.pdf", help="compare only this passport with the ledger"
        )
        what.add_argument("--against", type=Path, metavar="BACKUP", help="also require this backup's history")

    def handle(self, *args: Any, against: Path | None, passport: Path | None = None, **options: Any) -> None:
        ensure_database()
        if passport:
            with translation.override("en"):
                return self.compare(passport)
        try:
            manifest = read_manifest(against) if against else {}
        except BackupError as error:
            raise CommandError(str(error)) from None
        found = 0
        with one_moment():
            for fault in chain(
                integrity.all_faults(),
                workshop.ledger_faults(),
                signature_faults(),
                district_faults(),
                integrity.rewritten_since(manifest.get("ledger_heads", ())),
                signatures_rewritten_since(manifest.get("signature_heads", ())),
            ):
                found += 1
                self.stdout.write(fault)
            entries = Entry.objects.count()
        if found:
            raise CommandError(f"Faults found: {found}.")
        self.stdout.write(
            f"Intact: {entries} ledger entries, with their signatures, attachments and due dates."
        )

    def compare(self, path: Path) -> None:
        try:
            with path.open("rb") as file:
                verdicts = verify_passport(file, Point.objects.all())
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}.") from None
        except Invalid as error:
            raise CommandError(f"{path}: {error.problems['file']}") from None
        for verdict in verdicts:
            outcome = "does not match the ledger" if verdict.faults else "matches the ledger"
            counts = f"Records: {verdict.records}; amended or voided since: {len(verdict.replaced)}."
            self.stdout.write(f"{verdict.name}: {outcome}. {counts}")
            for found in (*verdict.faults, *verdict.replaced):
                self.stdout.write(f"  {found.message} {found.record or ''}".rstrip())
        if faults := sum(len(verdict.faults) for verdict in verdicts):
            raise CommandError(f"Faults found: {faults}.")
