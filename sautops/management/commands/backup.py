from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from sautops.backup.archive import BackupError
from sautops.backup.writing import write_backup


class Command(BaseCommand):
    help = "Writes one archive of the database and the attachments. People may go on working meanwhile."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if not file.parent.is_dir() or file.is_dir():
            raise CommandError(f"“{file}” must name a file in a directory that exists.")
        try:
            manifest = write_backup(file)
        except BackupError as error:
            raise CommandError(str(error)) from None
        if missing := manifest["missing_attachments"]:
            self.stderr.write(
                f"{len(missing)} attachments are missing from the disk. `sautops verify` names them."
            )
        self.stdout.write(f"Written: {file} ({file.stat().st_size / 2**20:.1f} MB)")
