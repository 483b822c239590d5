"""Inserting many rows while a lock is held. `bulk_create` spends four fifths of its time building SQL."""

from collections.abc import Sequence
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


def insert_rows(rows: Sequence[models.Model]) -> None:
    """Rows of one model, in order. Their ids are not read back."""
    if not rows:
        return
    fields = [field for field in rows[0]._meta.concrete_fields if not isinstance(field, models.AutoField)]
    insert_values(type(rows[0]), fields, [list(map(attrgetter(field.attname), rows)) for field in fields])


def insert_values(model: type[models.Model], fields: Sequence[Any], columns: Sequence[Sequence[Any]]) -> None:
    """`columns` holds each field's values, as Python has them."""
    connection = connections[DEFAULT_DB_ALIAS]
    prepared = [
        values
        if isinstance(field, PLAIN_FIELDS)
        else [field.get_db_prep_save(value, connection) for value in values]
        for field, values in zip(fields, columns, strict=True)
    ]
    table, *names = map(
        connection.ops.quote_name, [model._meta.db_table, *(field.column for field in fields)]
    )
    statement = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({', '.join(['%s'] * len(names))})"
    with connection.cursor() as cursor:
        cursor.executemany(statement, list(zip(*prepared, strict=True)))
