"""Restoring an archive into an empty installation, on either engine and from any earlier release."""

import json
import zipfile
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import Error as DatabaseError
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from maintenance.base.attachments import Content, keep
from maintenance.base.bulk import insert_values
from maintenance.base.feed import new_epoch
from sautops.backup.archive import BackupError, Migration, models_at, read_manifest, table_member
from sautops.backup.thinning import attachments_beside
from sautops.backup.writing import ROWS_AT_ONCE
from sautops.database import one_at_a_time

# All that anyone has entered hangs from these.
ROOT_TABLES = ("accounts_user", "accounts_railway")
TEXT_IN_THE_ARCHIVE = (
    models.DateField,
    models.TimeField,
    models.UUIDField,
    models.DecimalField,
    models.DurationField,
)


def restore_backup(path: Path, *, without_attachments: bool = False) -> dict[str, Any]:
    """Gives the manifest. A refusal leaves the installation as empty as it was.

    With `without_attachments`, a thinned archive is restored even if its neighbours lack some of them.
    """
    manifest = read_manifest(path)
    tables = models_at(manifest["migrations"])
    if lacking := [model for model in tables if table_member(model) not in manifest["members"]]:
        raise BackupError(f"The archive is damaged: it lacks {table_member(lacking[0])}.")
    with one_at_a_time():
        _require_empty()
        # Files first: if some are lacking, the database has not been touched.
        with suppress(BackupError) if without_attachments else nullcontext():
            for sha256, data in attachments_beside(path, manifest):
                _keep_attachment(sha256, data)
        _build_schema(manifest["migrations"])
        try:
            with zipfile.ZipFile(path) as archive, transaction.atomic():
                _load(archive, tables)
                for name in (name for name in manifest["members"] if name.startswith("attachments/")):
                    _keep_attachment(name.removeprefix("attachments/"), archive.read(name))
        except (DatabaseError, ValidationError, ValueError, KeyError, TypeError) as error:
            raise BackupError(
                f"The archive's data could not be loaded, and nothing was kept: {error}"
            ) from error
        finally:
            # To this version, with the append-only guards; after a failure, as a new installation.
            call_command("migrate", interactive=False, verbosity=0, backup=False)
        new_epoch()
    return manifest


def _require_empty() -> None:
    existing = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in (table for table in ROOT_TABLES if table in existing):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise BackupError(
                    "This installation is not empty. Restore into a new SAUTOPS_DATA_DIR, or a new database."
                )


def _build_schema(migrations: Sequence[Migration]) -> None:
    """An empty installation may have been migrated past the archive, so its own tables go first."""
    executor = MigrationExecutor(connection)
    applied = list(executor.loader.applied_migrations)
    if applied:
        state = executor.loader.project_state([key for key in applied if key in executor.loader.graph.nodes])
        own = {model._meta.db_table for model in state.apps.get_models(include_auto_created=True)}
        with connection.schema_editor() as editor:
            for table in own & set(connection.introspection.table_names()):
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        executor.recorder.flush()
        executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(None, plan=plan)


def _load(archive: zipfile.ZipFile, tables: Sequence[type[models.Model]]) -> None:
    # Foreign keys are checked at the commit, so the order of the tables is no matter.
    for model in tables:
        # A migration may have put a first row in.
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        with archive.open(table_member(model)) as lines:
            _load_table(model, lines)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)


def _load_table(model: type[models.Model], lines: IO[bytes]) -> None:
    by_column = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_column[column] for column in json.loads(lines.readline())]
    readers: list[Callable[[Any], Any] | None] = [
        field.to_python if isinstance(field, TEXT_IN_THE_ARCHIVE) else None for field in fields
    ]
    while rows := [json.loads(line) for line in islice(lines, ROWS_AT_ONCE)]:
        columns = zip(readers, zip(*rows, strict=True), strict=True)
        insert_values(
            model, fields, [list(map(read, values) if read else values) for read, values in columns]
        )


def _keep_attachment(sha256: str, data: bytes) -> None:
    # The name decides where the file goes.
    if len(sha256) != 64 or not set(sha256) <= set("0123456789abcdef"):
        raise ValueError(f"{sha256!r} is no attachment's name")
    keep(Content(data, "", sha256))
