"""Switching a point off and on again, and correcting a switching."""

from datetime import datetime, time, timedelta
from uuid import UUID, uuid5

from dateutil.relativedelta import relativedelta
from django.db.models import Q, QuerySet

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.checks.evaluate import NOT_YET, check_day
from maintenance.checks.ledger import Ledgers, open_ledgers, resent
from maintenance.checks.models import Due, Entry, EntryType, Outcome
from maintenance.checks.outages import SWITCHES, Outage, moment_of, outages, switchings_of
from maintenance.checks.voiding import require_may_replace
from maintenance.norms import text_limits, typed
from maintenance.norms.cards import RIDE_CARDS
from maintenance.norms.problems import Problems
from maintenance.norms.words import Phrase, phrase
from maintenance.registry.models import Point

__all__ = ["SWITCHES", "Outage", "correct_switching", "moment_of", "outages", "owed_checks", "switch_point"]

# The clock of a phone or of the duty officer may run a little ahead.
CLOCK_SLACK = timedelta(minutes=10)
TOO_EARLY = phrase("This is earlier than the previous switching, on %(day)s at %(time)s.")
TOO_LATE = phrase("This is later than the next switching, on %(day)s at %(time)s.")


def owed_checks(point: Point) -> QuerySet[Due]:
    """The cards that have failed, or have fallen due by today."""
    return point.dues.filter(Q(failed=True) | Q(due_on__lte=point.district.today())).order_by("card")


def switch_point(
    *,
    by: User,
    id: UUID,
    point: Point,
    off: bool,
    at: datetime | None,
    reason: str,
    journal_entry: str,
    until: datetime | None = None,
) -> Entry:
    """Switching on is allowed with checks still owed, since most need a live point; the entry names them.

    A switch-off with `until` is a whole outage that is already over, and may lie before later ones.
    With no `at` it is now, or for a resend the time of the first request.
    """
    require(by, Role.SUPERVISOR, point.district_id)
    type_ = EntryType.SWITCH_OFF if off else EntryType.SWITCH_ON
    with open_ledgers(by, [point.pk]) as ledgers:
        point = ledgers.points[point.pk]
        if at is None:
            # Under the lock: the first request may have been saved only a moment ago.
            first = point.entries.filter(uuid=id, type=type_).first()
            at = moment_of(first) if first else ledgers.now
        at, body = _read(point, off, at, reason, journal_entry)
        if stored := resent(id, type_, point.pk, body):
            return stored
        switches = switchings_of(point)
        if off and until:
            return _add_outage(ledgers, point, id, body, switches, at, until)
        is_off = len(switches) % 2 == 1
        if off and is_off:
            raise Conflict({"point": phrase("The point is already switched off.")})
        if not off and not is_off:
            raise Conflict({"point": phrase("The point is not switched off.")})
        problems = _problems(ledgers, point, "at", at, switches, [])
        if off:
            _question_rides(problems, point, at, None)
        problems.raise_if_any()
        if not off:
            body["owed_cards"] = [due.card for due in owed_checks(point)]
        entry: Entry = ledgers.append(point.pk, type_, body, uuid=id, day=at.date(), at=at.time())
        return entry


def _add_outage(
    ledgers: Ledgers,
    point: Point,
    id_: UUID,
    body: dict[str, object],
    switches: list[Entry],
    at: datetime,
    until: datetime,
) -> Entry:
    until = _local(point, until, "until")
    before = [switch for switch in switches if moment_of(switch) <= at]
    after = switches[len(before) :]
    problems = _problems(ledgers, point, "at", at, before, [])
    problems.update(_problems(ledgers, point, "until", until, [], after))
    if len(before) % 2:
        problems["at"] = _naming(
            phrase("The point was already off then, since %(day)s at %(time)s."), before[-1]
        )
    if until < at:
        problems["until"] = phrase("This is earlier than the switch-off.")
    _question_rides(problems, point, at, until)
    problems.raise_if_any()
    entry: Entry = ledgers.append(point.pk, EntryType.SWITCH_OFF, body, uuid=id_, day=at.date(), at=at.time())
    back_on = body | {"at": until, "reason": "", "owed_cards": []}
    ledgers.append(
        point.pk, EntryType.SWITCH_ON, back_on, uuid=uuid5(id_, "on"), day=until.date(), at=until.time()
    )
    return entry


def correct_switching(
    *, by: User, id: UUID, switch: Entry, at: datetime, reason: str, journal_entry: str, correction: str
) -> Entry:
    """Replaces a switching by one that lies between the same neighbours. `correction` says why."""
    require(by, Role.SUPERVISOR, switch.district_id)
    type_, problems = EntryType(switch.type), Problems()
    at, body = _read(switch.point, type_ == EntryType.SWITCH_OFF, at, reason, journal_entry)
    with problems.at("correction"):
        body |= {"amends": switch.uuid, "correction": typed.read_text(correction, text_limits.REASON)}
    problems.raise_if_any()
    with open_ledgers(by, [switch.point_id]) as ledgers:
        point = ledgers.points[switch.point_id]
        if stored := resent(id, type_, point.pk, body):
            return stored
        require_may_replace(by, switch, key="amends")
        switches = switchings_of(point)
        index = switches.index(switch)
        before, after = switches[:index], switches[index + 1 :]
        problems = _problems(ledgers, point, "at", at, before, after, place=switch.place)
        if type_ == EntryType.SWITCH_OFF:
            _question_rides(problems, point, at, moment_of(after[0]) if after else None)
        else:
            _question_rides(problems, point, moment_of(before[-1]), at)
        problems.raise_if_any()
        if type_ == EntryType.SWITCH_ON:
            body["owed_cards"] = switch.body.get("owed_cards", [])
        entry: Entry = ledgers.append(
            point.pk, type_, body, uuid=id, day=at.date(), at=at.time(), replaces=switch
        )
        return entry


def _local(point: Point, at: datetime, key: str) -> datetime:
    problems = Problems()
    with problems.at(key):
        typed.read_date(at.date())
    problems.raise_if_any()
    return point.district.local(at)


def _read(
    point: Point, off: bool, at: datetime, reason: str, journal_entry: str
) -> tuple[datetime, dict[str, object]]:
    at, problems = _local(point, at, "at"), Problems()
    body: dict[str, object] = {"at": at}
    with problems.at("reason"):
        body["reason"] = typed.read_text(reason, text_limits.REASON, required=off)
    with problems.at("journal_entry"):
        body["journal_entry"] = typed.read_text(journal_entry, text_limits.JOURNAL_ENTRY)
    problems.raise_if_any()
    return at, body


def _problems(
    ledgers: Ledgers,
    point: Point,
    key: str,
    at: datetime,
    before: list[Entry],
    after: list[Entry],
    place: float = float("inf"),
) -> Problems:
    """What is wrong with a switching at this time between those. `place` orders two of the same time."""
    problems = Problems()
    if before and (at, place) < (moment_of(before[-1]), before[-1].place):
        problems[key] = _naming(TOO_EARLY, before[-1])
    elif after and (at, place) > (moment_of(after[0]), after[0].place):
        problems[key] = _naming(TOO_LATE, after[0])
    elif at > ledgers.now + CLOCK_SLACK and at.date() == point.district.today():
        problems[key] = NOT_YET
    check_day(point, at.date(), key, problems, at=at.time())
    if at.date() <= point.district.today() - relativedelta(months=1):
        cause = phrase("%(day)s is %(days)s days ago. Is that the day of the switching?")
        days = (point.district.today() - at.date()).days
        question(problems, key, "long_ago", cause.given(day=at.date(), days=days))
    return problems


def _question_rides(problems: Problems, point: Point, since: datetime, until: datetime | None) -> None:
    """A locomotive cannot have received a point that was off, so one of the two entries is wrong."""
    since, until = point.district.local(since), point.district.local(until) if until else None
    rides = point.entries.filter(card__in=RIDE_CARDS, outcome=Outcome.PASS, day__gte=since.date()).standing()
    for ride in rides.in_history_order():
        # With no time given, it may have been at any hour of its day.
        hours = (ride.moment,) * 2 if ride.body["performed_time"] else (time.min, time.max)
        first, last = (datetime.combine(ride.day, hour, since.tzinfo) for hour in hours)
        if since < first and (until is None or last < until):
            cause = phrase(
                "The ride of %(day)s received this point, though it was then off. "
                "If these times are right, correct the ride too: it counts until you do."
            )
            question(problems, "rides", "ride_in_outage", cause.given(day=ride.day))


def _naming(cause: Phrase, switch: Entry) -> Phrase:
    return cause.given(day=switch.day, time=f"{switch.moment:%H:%M}")
