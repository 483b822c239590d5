from argparse import ArgumentParser
from itertools import chain
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from maintenance.checks import integrity
from maintenance.checks.models import Entry
from maintenance.lifecycle import workshop
from maintenance.planning.signature_faults import signature_faults, signatures_rewritten_since
from sautops.backup.archive import BackupError, read_manifest
from sautops.backup.writing import one_moment
from sautops.database import ensure_database


class Command(BaseCommand):
    help = (
        "Checks every ledger, attachment and due date, and names what was changed behind the product's back."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--against", type=Path, metavar="BACKUP", help="also require this backup's history"
        )

    def handle(self, *args: Any, against: Path | None, **options: Any) -> None:
        ensure_database()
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
                integrity.rewritten_since(manifest.get("ledger_heads", ())),
                signatures_rewritten_since(manifest.get("signature_heads", ())),
            ):
                found += 1
                self.stdout.write(fault)
            entries = Entry.objects.count()
        if found:
            raise CommandError(f"Faults found: {found}.")
        self.stdout.write(f"Intact: {entries} ledger entries, with their attachments and due dates.")
