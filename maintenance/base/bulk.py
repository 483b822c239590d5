"""Inserting many rows while a lock is held. `bulk_create` spends four fifths of its time building SQL."""

from collections.abc import Sequence
from operator import attrgetter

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
    connection, meta = connections[DEFAULT_DB_ALIAS], rows[0]._meta
    fields = [field for field in meta.concrete_fields if not isinstance(field, models.AutoField)]
    columns = [list(map(attrgetter(field.attname), rows)) for field in fields]
    for index, field in enumerate(fields):
        if not isinstance(field, PLAIN_FIELDS):
            columns[index] = [field.get_db_prep_save(value, connection) for value in columns[index]]
    quoted = connection.ops.quote_name
    names, marks = ", ".join(quoted(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {quoted(meta.db_table)} ({names}) VALUES ({marks})",
            list(zip(*columns, strict=True)),
        )
