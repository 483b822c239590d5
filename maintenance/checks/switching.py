"""Switching a point off, and on again."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Q, QuerySet

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.evaluate import check_day
from maintenance.checks.ledger import ID_TAKEN, open_ledgers, says_the_same
from maintenance.checks.models import Due, Entry, EntryType
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

SWITCHES = (EntryType.SWITCH_OFF, EntryType.SWITCH_ON)
# The clock of a phone or of the duty officer may run a little ahead.
CLOCK_SLACK = timedelta(minutes=10)


@dataclass
class Outage:
    off: Entry
    on: Entry | None = None

    @property
    def since(self) -> datetime:
        return moment_of(self.off)

    @property
    def until(self) -> datetime | None:
        """None while the point is still switched off."""
        return moment_of(self.on) if self.on else None


def moment_of(switch: Entry) -> datetime:
    return datetime.fromisoformat(switch.body["at"])


def outages(points: QuerySet[Point] | Iterable[Point]) -> list[Outage]:
    found: list[Outage] = []
    switches = Entry.objects.filter(point__in=points, type__in=SWITCHES).select_related("point__station")
    for switch in switches.order_by("point", "number"):
        if switch.type == EntryType.SWITCH_OFF:
            found.append(Outage(switch))
        else:
            found[-1].on = switch
    return found


def owed_checks(point: Point) -> QuerySet[Due]:
    """The cards that have failed, or have fallen due by today."""
    return point.dues.filter(Q(failed=True) | Q(due_on__lte=point.district.today())).order_by("card")


def switch_point(
    *, by: User, id: UUID, point: Point, off: bool, at: datetime, reason: str, journal_entry: str
) -> Entry:
    """Switching on is allowed with checks still owed, since most need a live point; the entry names them."""
    require(by, Role.SUPERVISOR, point.district_id)
    type_, problems = EntryType.SWITCH_OFF if off else EntryType.SWITCH_ON, Problems()
    with problems.at("at"):
        typed.read_date(at.date())
    problems.raise_if_any()
    at = point.district.local(at)
    body: dict[str, object] = {"at": at}
    with problems.at("reason"):
        body["reason"] = typed.read_text(reason, 500, required=off)
    with problems.at("journal_entry"):
        body["journal_entry"] = typed.read_text(journal_entry, 100)
    problems.raise_if_any()

    with open_ledgers(by, [point.pk]) as ledgers:
        point = ledgers.points[point.pk]
        if stored := Entry.objects.filter(uuid=id).first():
            if says_the_same(stored, type_, point.pk, body):
                return stored
            raise Conflict({"id": ID_TAKEN})
        if off and point.switched_off_at:
            raise Conflict({"point": phrase("The point is already switched off.")})
        if not off and not point.switched_off_at:
            raise Conflict({"point": phrase("The point is not switched off.")})
        check_day(point, at.date(), "at", problems)
        if at > ledgers.now + CLOCK_SLACK:
            problems.setdefault("at", phrase("This time has not come yet."))
        previous = point.entries.filter(type__in=SWITCHES).order_by("number").last()
        if previous and at < moment_of(previous):
            cause = phrase("This is earlier than the previous switching, on %(day)s at %(time)s.")
            problems["at"] = cause.given(day=previous.day, time=f"{previous.moment:%H:%M}")
        problems.raise_if_any()
        if not off:
            body["owed_cards"] = [due.card for due in owed_checks(point)]
        entry: Entry = ledgers.append(point.pk, type_, body, uuid=id, day=at.date(), at=at.time())
        return entry
