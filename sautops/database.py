"""Brings the database to the schema that this version needs."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

MIGRATION_LOCK = int.from_bytes(b"sautops")


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Several machines on one PostgreSQL may start at the same moment."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def migrate() -> None:
    with one_at_a_time():
        call_command("migrate", interactive=False, verbosity=0)


def ensure_database() -> None:
    """Creates a new database, but does not upgrade one in passing: an older server may be using it."""
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is older than this version. Run `sautops migrate` first.")
