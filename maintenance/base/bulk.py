"""Inserting many rows while a lock is held. `bulk_create` spends four fifths of its time building SQL."""

from collections.abc import Sequence
from functools import cache, partial
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

# These reach the driver as they are.
PLAIN_FIELDS = (
    models.IntegerField,
    models.CharField,
    models.TextField,
    models.BooleanField,
    models.ForeignKey,
)
PLAIN_IN_POSTGRESQL = (*PLAIN_FIELDS, models.DateField, models.TimeField, models.UUIDField)
WORTH_A_COPY = 20


def insert_rows(rows: Sequence[models.Model]) -> None:
    """Rows of one model, in order. Their ids are not read back."""
    if not rows:
        return
    fields = [field for field in rows[0]._meta.concrete_fields if not isinstance(field, models.AutoField)]
    insert_values(type(rows[0]), fields, [list(map(attrgetter(field.attname), rows)) for field in fields])


def insert_values(model: type[models.Model], fields: Sequence[Any], columns: Sequence[Sequence[Any]]) -> None:
    """`columns` holds each field's values, as Python has them."""
    connection = connections[DEFAULT_DB_ALIAS]
    is_postgresql = connection.vendor == "postgresql"
    plain = PLAIN_IN_POSTGRESQL if is_postgresql else PLAIN_FIELDS
    prepared = [
        values if isinstance(field, plain) else _prepared(field, values, connection)
        for field, values in zip(fields, columns, strict=True)
    ]
    rows = list(zip(*prepared, strict=True))
    table, *names = map(
        connection.ops.quote_name, [model._meta.db_table, *(field.column for field in fields)]
    )
    target = f"{table} ({', '.join(names)})"
    with connection.cursor() as cursor:
        if is_postgresql and len(rows) >= WORTH_A_COPY:
            with connection.wrap_database_errors, cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(names))})", rows)


def _prepared(field: Any, values: Sequence[Any], connection: Any) -> list[Any]:
    prepare = partial(field.get_db_prep_save, connection=connection)
    # Days and times repeat from row to row.
    return list(
        map(cache(prepare) if isinstance(field, models.DateField | models.TimeField) else prepare, values)
    )


def refresh_statistics() -> None:
    """After a large load: PostgreSQL plans for the tables as they were, until it next gets round to them."""
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
