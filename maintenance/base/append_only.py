"""Database triggers that refuse to update or delete a row of an append-only table.

They are installed after every `migrate`, not by a migration: SQLite drops a table's triggers whenever
a later migration rebuilds the table.
"""

from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections

from maintenance.base.models import AppendOnly

REFUSAL = "this table is append-only"
POSTGRESQL_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$
"""


def guarded_tables(using: str) -> list[str]:
    existing = set(connections[using].introspection.table_names())
    declared = {model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)}
    return sorted(declared & existing)


def _guarded_updates(table: str, using: str) -> str:
    """The trigger's event. The columns are read from the database, which may be only partly migrated."""
    model = next(model for model in apps.get_models() if model._meta.db_table == table)
    if not getattr(model, "FOLLOWS_ITS_STATION", False):
        return "UPDATE"
    connection = connections[using]
    with connection.cursor() as cursor:
        columns = [column.name for column in connection.introspection.get_table_description(cursor, table)]
    fixed = [connection.ops.quote_name(column) for column in columns if column != "district_id"]
    # SQLite lets the key be set under other names.
    aliases = ["rowid", "oid", "_rowid_"] if connection.vendor == "sqlite" else []
    return f"UPDATE OF {', '.join(fixed + aliases)}"


def install_guards(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(POSTGRESQL_FUNCTION)
        for table in guarded_tables(using):
            updates = _guarded_updates(table, using)
            if connection.vendor == "postgresql":
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER {table}_guard BEFORE {updates} OR DELETE OR TRUNCATE "
                    f"ON {table} FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
                )
                continue
            for action, event in (("update", updates), ("delete", "DELETE")):
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {table}_no_{action} BEFORE {event} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                )


def remove_guards(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in guarded_tables(using):
            if connection.vendor == "postgresql":
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_guard ON {table}")
                continue
            for action in ("update", "delete"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{action}")


def on_pre_migrate(*, using: str, plan: Any = None, **kwargs: Any) -> None:
    # A migration may have to fill a new column. With nothing to apply, the guards never come off.
    if plan:
        remove_guards(using)


def on_post_migrate(*, using: str, **kwargs: Any) -> None:
    install_guards(using)
