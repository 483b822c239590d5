"""Gets many rows ready outside a transaction, so that SQLite's one write lock is held only to copy them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

from maintenance.base.bulk import insert_rows

ROWS_AT_ONCE = 200
# With the usual 2 MB, the pages of the indexes are written out and read back many times over.
CACHE_KILOBYTES = 64_000


@contextmanager
def staged(
    rows: Sequence[Any], *, update: Sequence[str], by: str
) -> Iterator[Callable[[Collection[int]], None]]:
    """Gives a function that saves the rows of one model, but not those with the given ids in the column `by`.

    A row with no id is inserted, and is not told its id. Any other has its fields `update` rewritten.
    """
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor != "sqlite" or connection.in_atomic_block or not rows:
        yield lambda without: _save([row for row in rows if getattr(row, by) not in without], update)
        return
    meta, quoted = rows[0]._meta, connection.ops.quote_name
    fields = meta.concrete_fields
    columns = ", ".join(quoted(field.column) for field in fields)
    updated = [quoted(meta.get_field(name).column) for name in update]
    marks = f"({', '.join(['%s'] * len(fields))})"

    def copy(without: Collection[int]) -> None:
        cursor.execute(
            f"INSERT INTO {quoted(meta.db_table)} ({columns}) SELECT {columns} FROM temp.staged "
            f"WHERE {quoted(by)} NOT IN (SELECT value FROM json_each(%s)) ORDER BY rowid ON CONFLICT (id) "
            f"DO UPDATE SET {', '.join(f'{column} = excluded.{column}' for column in updated)}",
            [str(list(without))],
        )

    with connection.cursor() as cursor:
        [usual_cache] = cursor.execute("PRAGMA cache_size").fetchone()
        cursor.execute(f"CREATE TEMP TABLE staged ({columns})")
        try:
            cursor.execute(f"PRAGMA cache_size = -{CACHE_KILOBYTES}")
            for start in range(0, len(rows), ROWS_AT_ONCE):
                batch = rows[start : start + ROWS_AT_ONCE]
                values = [
                    field.get_db_prep_save(getattr(row, field.attname), connection)
                    for row in batch
                    for field in fields
                ]
                cursor.execute(f"INSERT INTO temp.staged VALUES {', '.join([marks] * len(batch))}", values)
            yield copy
        finally:
            cursor.execute("DROP TABLE IF EXISTS temp.staged")
            cursor.execute(f"PRAGMA cache_size = {usual_cache}")


def _save(rows: Sequence[Any], update: Sequence[str]) -> None:
    if stored := [row for row in rows if row.pk]:
        type(stored[0]).objects.bulk_create(
            stored, 2000, update_conflicts=True, unique_fields=["id"], update_fields=update
        )
    insert_rows([row for row in rows if not row.pk])
