"""Lets `__in` and `prefetch_related` take a list of any length on SQLite.

It refuses more than 999 alternatives joined by OR, which is how Django 5.2 prefetches by a foreign key, and
on some builds more than 32,766 parameters.
"""

import json
from typing import Any

from django.db.models.fields.tuple_lookups import TupleIn
from django.db.models.lookups import In

MOST_PARAMETERS = 1000


def _in_as_sqlite(self: Any, compiler: Any, connection: Any) -> Any:
    """A long list goes as one parameter."""
    sql, parameters = self.as_sql(compiler, connection)
    if len(parameters) <= MOST_PARAMETERS or not self.rhs_is_direct_value():
        return sql, parameters
    column, _in, marks = sql.rpartition(" IN ")
    is_plain = marks == f"({', '.join(['%s'] * len(parameters))})"
    if not is_plain or not all(isinstance(value, int | str) for value in parameters):
        return sql, parameters
    return f"{column} IN (SELECT value FROM json_each(%s))", [json.dumps(list(parameters))]


def _tuple_in_as_plain(self: Any, compiler: Any, connection: Any) -> Any:
    """A key of one column needs no tuples."""
    if len(self.lhs) > 1 or not self.rhs_is_direct_value():
        return self.as_sql(compiler, connection)
    [column] = self.lhs
    return compiler.compile(In(column, [value for (value,) in self.rhs]))


def install() -> None:
    # The compiler prefers a lookup's `as_VENDOR` to its `as_sql`.
    lookups: Any = In, TupleIn
    lookups[0].as_sqlite = _in_as_sqlite
    lookups[1].as_sqlite = lookups[1].as_postgresql = _tuple_in_as_plain
