"""What planning does in the transaction that dismisses a person, or gives a district another railway."""

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import District, Railway, User
from maintenance.base.jobs import queue
from maintenance.planning.models import Counted
from maintenance.planning.models.plans import CalendarFeed


def revoke_calendar(*, by: User, person: User) -> None:
    for feed in CalendarFeed.objects.filter(owner=person):
        audit_line(by, "revoked", feed, person.district_id).save()
        feed.delete()


def count_anew(*, district: District, former: Railway) -> None:
    """A mark holds only how many orders were counted, and the other railway may have as many."""
    Counted.objects.filter(point__district=district).delete()
    queue("figures:recount_all")
