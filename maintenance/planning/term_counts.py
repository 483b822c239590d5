"""Terms added up by district, card and day or month, so that a network's figures read few rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import connection
from django.db.models import Q

from maintenance.planning.models import Term, TermCount

SUMS = ("terms", "on_time", "undone")


def follow_terms(gone: Iterable[Term], new: Iterable[Term]) -> None:
    """Call it in the transaction that deletes and inserts these terms."""
    changes: dict[tuple[int, bool, date, int], Counter[str]] = defaultdict(Counter)
    for sign, terms in ((-1, gone), (1, new)):
        for term in terms:
            for is_month, day in ((False, term.decided_on), (True, term.decided_on.replace(day=1))):
                if term.counted_in:
                    sums = changes[term.counted_in, is_month, day, term.card]
                    sums.update(terms=sign, on_time=sign * term.on_time, undone=sign * (term.done_on is None))
    # Added in place, and in one order: recounts of different points neither lose a change nor deadlock.
    rows: list[Any] = [(*key, *(changes[key][name] for name in SUMS)) for key in sorted(changes)]
    table = TermCount._meta.db_table
    added = ", ".join(f"{name} = {table}.{name} + excluded.{name}" for name in SUMS)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {table} (district_id, is_month, day, card, {', '.join(SUMS)}) "
            "VALUES (%s, %s, %s, %s, %s, %s, %s) "
            f"ON CONFLICT (is_month, day, district_id, card) DO UPDATE SET {added}",
            rows,
        )


def covering(since: date, until: date, today: date) -> Q:
    """The rows that hold each of these days once: whole months that are over, and the other days singly."""
    first = since if since.day == 1 else since + relativedelta(months=1, day=1)
    end = min(until + timedelta(1), today).replace(day=1)
    if first >= end:
        return Q(is_month__in=[False], day__range=(since, until))
    # `in`, because SQLite searches no index by a bare boolean column.
    months = Q(is_month__in=[True], day__gte=first, day__lt=end)
    before = Q(is_month__in=[False], day__gte=since, day__lt=first)
    return months | before | Q(is_month__in=[False], day__range=(end, until))
