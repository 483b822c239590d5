from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from sautops.backup.archive import BackupError
from sautops.backup.restoring import restore_backup


class Command(BaseCommand):
    help = "Restores a backup into an empty installation, and migrates it to this version."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--without-attachments",
            action="store_true",
            help="restore an older nightly archive even if those beside it lack some of its attachments",
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = restore_backup(file, without_attachments=options["without_attachments"])
        except BackupError as error:
            raise CommandError(str(error)) from None
        self.stdout.write(
            f"Restored the backup of {manifest['made_at']}. `sautops verify` checks its history."
        )
