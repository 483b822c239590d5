"""What needs attention, as the board and the digest both count it."""

from django.db.models import Q

from maintenance.checks.due import Calendar


def counted_as(name: str, calendar: Calendar) -> Q:
    """The due rows that have failed, or have this status. A card may be both failed and overdue."""
    return Q(failed=True) if name == "failed" else calendar.having(name)
