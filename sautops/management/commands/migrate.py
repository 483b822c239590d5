from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from sautops.backup.archive import BackupError
from sautops.backup.nightly import BEFORE_UPGRADE, take_backup
from sautops.management.upgrades import finish_upgrade


class Command(migrate.Command):
    help = "Creates or migrates the database. An embedded one is backed up before it is upgraded."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)  # type: ignore[arg-type]
        parser.add_argument(
            "--no-backup", dest="backup", action="store_false", help="upgrade without a backup"
        )

    def handle(self, *args: Any, backup: bool, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        if backup and not only_looks and connection.vendor == "sqlite" and is_upgrade():
            try:
                self.stdout.write(f"Backed up before the upgrade: {take_backup(BEFORE_UPGRADE)}")
            except (BackupError, OSError) as error:
                raise CommandError(
                    f"The database was not upgraded, since its backup failed: {error}"
                ) from None
        super().handle(*args, **options)
        if not only_looks and is_up_to_date():
            finish_upgrade()


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def is_upgrade() -> bool:
    executor = MigrationExecutor(connection)
    return bool(
        executor.loader.applied_migrations and executor.migration_plan(executor.loader.graph.leaf_nodes())
    )
