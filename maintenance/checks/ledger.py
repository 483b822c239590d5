"""Appending to points' ledgers. Every write of `checks` goes through `open_ledgers`."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time
from typing import NamedTuple
from uuid import UUID, uuid4

from django.db import IntegrityError, transaction
from django.db.models import Max, OuterRef, Subquery
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.accounts.models import User
from maintenance.base.bulk import insert_rows
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.base.jobs import queue
from maintenance.checks.alarms import raise_alarm
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.named_performers import ask_for_signatures
from maintenance.checks.printing_ahead import print_after_entries
from maintenance.checks.settle import settle
from maintenance.norms.cards import CARDS
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

FORMAT = 1
MANY = 50
ID_TAKEN = phrase("Another entry already has this id.")
# These change nothing of their point but its due dates.
OWN_FEED_TYPES = (EntryType.RECORD, EntryType.EVENT)
# What the change feed calls an entry. Any other is an "entry".
FEED_TYPES: dict[str, str] = {
    EntryType.RECORD: "record",
    EntryType.EVENT: "event",
    EntryType.VOID: "void",
    EntryType.SWITCH_OFF: "switching",
    EntryType.SWITCH_ON: "switching",
}
MOVING_UNITS = {EntryType.REVISION, EntryType.EVENT, EntryType.RENEWAL, EntryType.VOID}
# Named as a job is, since they stand in a higher app. They run in the same transaction.
LIFECYCLE_FOLLOWER = "maintenance.lifecycle.following.follow_entries"
REPAIRS_FOLLOWER = "maintenance.lifecycle.repairs.follow_replacements"


class Recovery(NamedTuple):
    """What is known of an entry that a restore lost, and that comes back from a mirror's copy."""

    by: User
    entered_at: datetime | None = None
    hash: str | None = None


_recovery: ContextVar[Recovery | None] = ContextVar("recovery", default=None)


@contextmanager
def recovering(recovery: Recovery) -> Iterator[None]:
    """Entries that are appended inside keep their first time of entry, and are marked as recovered."""
    token = _recovery.set(recovery)
    try:
        yield
    finally:
        _recovery.reset(token)


_origin: ContextVar[Mapping[str, object] | None] = ContextVar("origin", default=None)


@contextmanager
def marking(origin: Mapping[str, object]) -> Iterator[None]:
    """Entries that are appended inside say where they came from, such as {"import": id}."""
    token = _origin.set(origin)
    try:
        yield
    finally:
        _origin.reset(token)


def current_origin() -> Mapping[str, object]:
    return _origin.get() or {}


def canonical(data: Mapping[str, object]) -> str:
    return ENCODER.encode(data)


def _as_text(value: object) -> str:
    return value.isoformat() if isinstance(value, date | time) else str(value)


ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text)


def chained(previous_hash: str, text: str) -> str:
    return hashlib.sha256((previous_hash + text).encode()).hexdigest()


class Ledgers:
    """The locked ledgers of some points. `points` holds them as they are under the lock.

    A `draft` takes no lock and is never saved. It lets a large batch be worded and hashed beforehand.
    """

    def __init__(self, by: User, point_ids: Iterable[int], *, draft: bool = False) -> None:
        self.by = by
        wanted = Point.objects.filter(pk__in=set(point_ids)).order_by("pk")
        # In id order, so that two batches cannot deadlock. SQLite holds its one write lock already.
        locked = wanted if draft else wanted.select_for_update(no_key=True, of=["self"])
        self.points = {point.pk: point for point in locked.select_related("district", "station")}
        # A statement of its own: one that waited for the lock would not see what was appended meanwhile.
        last = Entry.objects.filter(point=OuterRef("pk")).order_by("-number")[:1]
        heads = wanted.values_list("pk", Subquery(last.values("number")), Subquery(last.values("hash")))
        if any(pk not in self.points for pk, _number, _hash in heads):
            # PostgreSQL drops a row from the join if the point changed district while this waited for it.
            self.points = {point.pk: point for point in locked.select_related("district", "station")}
        # Past a lost tail, numbering goes on: the gap stays for `verify` to find.
        self._heads = {
            pk: (max(number or 0, self.points[pk].entry_count), hash_ or "") for pk, number, hash_ in heads
        }
        self._opened_at = dict(self._heads)
        self.now = timezone.now()
        self._mark: dict[str, object] = {}
        if lost := _recovery.get():
            self._mark = {"recovered": {"at": self.now, "by": lost.by.signature(), "hash": lost.hash}}
            self.now = lost.entered_at or self.now
        self.appended: list[Entry] = []

    def adopt(self, draft: "Ledgers") -> bool:
        """Takes the draft's entries for these points, unless one of them has had an entry since."""
        if any(head != draft._opened_at[pk] for pk, head in self._heads.items()):
            return False
        self.appended += [entry for entry in draft.appended if entry.point_id in self.points]
        self._heads = {pk: draft._heads[pk] for pk in self.points}
        return True

    def next_number(self, point_id: int) -> int:
        return self._heads[point_id][0] + 1

    def append(
        self,
        point_id: int,
        type_: EntryType,
        body: Mapping[str, object],
        *,
        uuid: UUID | None = None,
        day: date | None = None,
        at: time | None = None,
        replaces: Entry | None = None,
        model: type[Entry] = Entry,
        **columns: object,
    ) -> Entry:
        """Adds an entry, dated now unless `day` is given. It is saved when the block ends."""
        point = self.points[point_id]
        last_number, last_hash = self._heads[point_id]
        entry = model(
            uuid=uuid or uuid4(),
            point=point,
            district=point.district,
            type=type_.value,
            replaces=replaces,
            entered_by=self.by,
            entered_at=self.now,
            **columns,
        )
        entry.number = entry.place = last_number + 1
        entry.is_new = True
        entered = point.district.local(self.now)
        entry.day = day or entered.date()
        entry.moment = at if at is not None else _unstated_time(entry.day, entered)
        if entry.day == entered.date() and type_ in OWN_FEED_TYPES:
            # A time that has not come yet would hide whatever happens before it.
            entry.moment = min(entry.moment, entered.time())
        if replaces and type_ != EntryType.VOID:
            entry.place = replaces.place
            if at is None and entry.day == replaces.day:
                entry.moment = replaces.moment
        head = {
            "format": FORMAT,
            "type": type_.value,
            "id": entry.uuid,
            "point": point_id,
            "number": entry.number,
        }
        foot = {"entered_by": self.by.signature(), "entered_at": self.now, "order": entry.at}
        entry.text = canonical({**head, **body, **foot, **current_origin(), **self._mark})
        entry.hash = chained(last_hash, entry.text)
        self._heads[point_id] = (entry.number, entry.hash)
        self.appended.append(entry)
        return entry

    def _insert(self) -> None:
        if len(self.appended) < MANY:
            Entry.objects.bulk_create(self.appended)
            return
        newest = Entry.objects.aggregate(id=Max("pk"))["id"] or 0
        insert_rows(self.appended)
        new = Entry.objects.filter(pk__gt=newest, point__in=self.points).values_list("point", "number", "pk")
        ids = {(point_id, number): pk for point_id, number, pk in new}
        for entry in self.appended:
            entry.pk, entry._state.adding, entry._state.db = ids[entry.point_id, entry.number], False, new.db

    def _save(self) -> None:
        try:
            self._insert()
        except IntegrityError:
            # The lock covers one point; the same id sent for two points at once meets the constraint.
            raise Conflict({"id": ID_TAKEN}) from None
        touched = {entry.point_id for entry in self.appended}
        newest = Entry.objects.filter(point=OuterRef("pk")).order_by("-number").values("number")[:1]
        Point.objects.filter(pk__in=touched).update(entry_count=Subquery(newest))
        note_changes(change for entry in self.appended for change in _feed_changes(entry))
        types = {entry.type for entry in self.appended}
        settle(
            [point for point in self.points.values() if point.pk in touched],
            refuse_doubles=bool(types & MOVING_UNITS),
            only_checks=all(entry.card in CARDS for entry in self.appended),
        )
        if followed := [entry for entry in self.appended if _bears_on_lifecycle(entry)]:
            import_string(LIFECYCLE_FOLLOWER)(self.by, followed)
        if moved := {e.point_id for e in self.appended if e.type in MOVING_UNITS and e.number > 1}:
            import_string(REPAIRS_FOLLOWER)(self.by, [self.points[pk] for pk in sorted(moved)])
        raise_alarm(self.appended)
        ask_for_signatures(self.appended)
        # A point's first entry is its creation, which leaves nothing to watch.
        if changed := sorted({entry.point_id for entry in self.appended if entry.number > 1}):
            queue("figures:recount_points", ids=changed)
        if not (current_origin() or self._mark):
            print_after_entries(self.appended)


@contextmanager
def open_ledgers(by: User, point_ids: Iterable[int]) -> Iterator[Ledgers]:
    """One short transaction: lock the points, append, then update due dates, defects and the feed."""
    with transaction.atomic():
        ledgers = Ledgers(by, point_ids)
        yield ledgers
        if ledgers.appended:
            ledgers._save()


def _bears_on_lifecycle(entry: Entry) -> bool:
    """A retirement ends a renewal case, and the passport's first rows are copied from §2."""
    subject = entry.replaces or entry
    return subject.type == EntryType.RETIREMENT or subject.card == COMMISSIONING


def _unstated_time(day: date, entered: datetime) -> time:
    return entered.time() if day == entered.date() else time.max


def _feed_changes(entry: Entry) -> Iterator[tuple[str, object, int]]:
    for changed in filter(None, [entry.replaces, entry]):
        yield FEED_TYPES.get(changed.type, "entry"), changed.uuid, changed.district_id
        if changed.type not in (*OWN_FEED_TYPES, EntryType.VOID):
            yield "point", changed.point_id, changed.district_id
        if changed.type == EntryType.REVISION:
            yield "revision", changed.uuid, changed.district_id


def says_the_same(stored: Entry, type_: EntryType, point_id: int, body: Mapping[str, object]) -> bool:
    """Whether a request with this content is a resend of the stored entry."""
    sent = json.loads(canonical({"type": type_.value, "point": point_id, **body}))
    return all(stored.body.get(key) == value for key, value in sent.items())


def resent(id_: UUID, type_: EntryType, point_id: int, body: Mapping[str, object]) -> Entry | None:
    """The entry that an earlier copy of this request saved. Call it under the point's lock."""
    stored = Entry.objects.filter(uuid=id_).first()
    if stored and not says_the_same(stored, type_, point_id, body):
        raise Conflict({"id": ID_TAKEN})
    return stored


def latest_entry(point: Point) -> Entry:
    return Entry.objects.filter(point=point).latest("number")
