"""Tells SQLite's planner which columns narrow a search, after every `migrate`.

With no statistics it takes "this district" to be as narrow as "this point", and reads a district's history
to find one point's. ANALYZE would hold the write lock, go stale as the tables grow, and give each
installation plans of its own, so the figures are fixed: https://sqlite.org/lang_analyze.html#statanal
"""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import connections, transaction

# What the planner assumes of a table, and of the rows with one value of a column, when it is told nothing.
TABLE_ROWS, NARROW_ROWS = 2**20, 10
# By column: into how many parts it divides the rows. Any other column is narrow.
BROAD_COLUMNS = {
    "railway_id": 4,
    "district_id": 16,
    "type": 2,
    "on_time": 2,
    # Mostly empty, and asked for as such.
    "assignee_id": 32,
    "moved_by_id": 32,
    "state": 4,
    "card": 4,
    "day": 256,
    "planned_on": 256,
    "due_on": 256,
    "decided_on": 256,
}
INDEXED_COLUMNS = """
    SELECT tables.name, indexes.name, indexes.partial, columns.name
    FROM sqlite_master AS tables,
        pragma_index_list(tables.name) AS indexes,
        pragma_index_info(indexes.name) AS columns
    WHERE tables.type = 'table'
    ORDER BY indexes.name, columns.seqno
"""


def _rows_left(columns: Sequence[str], is_partial: bool) -> Iterator[int]:
    """The index's rows, then those left by a value for each further column."""
    yield (rows := TABLE_ROWS // 2 if is_partial else TABLE_ROWS)
    for column in columns:
        parts = BROAD_COLUMNS.get(column)
        yield (rows := max(1, rows // parts if parts else min(rows - 1, NARROW_ROWS)))


def on_post_migrate(*, using: str, **kwargs: Any) -> None:
    connection = connections[using]
    if connection.vendor != "sqlite":
        return
    with transaction.atomic(using), connection.cursor() as cursor:
        indexes: dict[tuple[str, str, bool], list[str]] = {}
        for table, index, is_partial, column in cursor.execute(INDEXED_COLUMNS).fetchall():
            indexes.setdefault((table, index, is_partial), []).append(column)
        statistics = [
            (table, index, " ".join(map(str, _rows_left(columns, is_partial))))
            for (table, index, is_partial), columns in indexes.items()
            if columns[0] in BROAD_COLUMNS
        ]
        # The first creates the table of statistics, and the second reads it anew.
        cursor.execute("ANALYZE sqlite_master")
        cursor.execute("DELETE FROM sqlite_stat1")
        cursor.executemany("INSERT INTO sqlite_stat1 VALUES (%s, %s, %s)", statistics)
        cursor.execute("ANALYZE sqlite_master")
