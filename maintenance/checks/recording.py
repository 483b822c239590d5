"""The one way in for checks: pages, REST, import and phones all call `record_checks`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from operator import attrgetter
from typing import Any, NamedTuple, cast
from uuid import UUID

from django.db.models import Q, prefetch_related_objects

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.batch import batch_of_one, each
from maintenance.checks.evaluate import check_time, evaluate, spec_to_judge
from maintenance.checks.ledger import ID_TAKEN, Ledgers, open_ledgers, says_the_same
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.voiding import require_may_replace
from maintenance.norms import text_limits, typed
from maintenance.norms.judge import EDITION, Judgement, judge
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.revisions import stated
from maintenance.norms.spec import Spec
from maintenance.norms.words import Phrase, phrase
from maintenance.registry.models import Point, SpecSnapshot, Transfer, Unit, UnitKind
from maintenance.registry.nominal import Stage, stage_on, stages_of
from maintenance.registry.units import named_in, warnings_for

MOST_PERFORMERS = 6
MOST_INSTRUMENTS = 10
STATED = (
    "performed_on",
    "performed_time",
    "copied",
    "performed_by",
    "instruments",
    "journal_entry",
    "note",
    "warnings",
)
PARTS = {
    "lengths": phrase("lengths"),
    "generators": phrase("generators"),
    "routes": phrase("routes"),
    "groups": phrase("signal groups"),
}


@dataclass(frozen=True, kw_only=True)
class CheckEntry:
    # Made by the client, so that a resent request saves once.
    id: UUID
    point: Point
    card: int
    performed_on: date
    readings: Mapping[str, object]
    performed_time: time | None = None
    # Logins of colleagues, or names of people who have no account. Nobody means the caller.
    performed_by: Sequence[str] = ()
    instruments: Sequence[str] = ()
    journal_entry: str = ""
    note: str = ""
    amends: UUID | None = None
    reason: str = ""
    # A row copied from a paper passport.
    copied: bool = False
    # The digest of the nominal data that the filled sheet was drawn from, if the client knows it.
    spec: str = ""


@dataclass(frozen=True)
class Judged:
    entry: CheckEntry
    spec: Spec
    judgement: Judgement
    statement: dict[str, Any]


class JudgedBatch(NamedTuple):
    by: User
    entries: Sequence[CheckEntry]
    points: Mapping[int, Point]
    drafts: list[Judged | Record]
    # See `drafted`.
    ledgers: Ledgers | None = None

    def without(self, point_ids: Collection[int]) -> "JudgedBatch":
        kept = [index for index, entry in enumerate(self.entries) if entry.point.pk not in point_ids]
        return self._replace(
            entries=[self.entries[index] for index in kept],
            points={pk: point for pk, point in self.points.items() if pk not in point_ids},
            drafts=[self.drafts[index] for index in kept],
        )


def record_check(*, by: User, entry: CheckEntry) -> Record:
    with batch_of_one():
        return record_checks(by=by, entries=[entry])[0]


def record_checks(*, by: User, entries: Sequence[CheckEntry]) -> list[Record]:
    """Saves all the checks or none. One that was saved before comes back with `is_new` false."""
    return save_judged(judge_checks(by=by, entries=entries))


def judge_checks(*, by: User, entries: Sequence[CheckEntry]) -> JudgedBatch:
    """The slow half of `record_checks`, which needs no lock. An import does it before its transaction."""
    points = {entry.point.pk: entry.point for entry in entries}
    for point in points.values():
        require(by, Role.MECHANIC, point.district_id)
    return JudgedBatch(by, entries, points, Examiner(by, entries, points).examine_all())


def drafted(batch: JudgedBatch) -> JudgedBatch:
    """With its entries worded and hashed too, which leaves `save_judged` only to insert them.

    It stores the snapshots. Do that outside a transaction: a check on a like point would wait for them.
    """
    ledgers = Ledgers(batch.by, batch.points, draft=True)
    if any(point.entry_count != ledgers.points[pk].entry_count for pk, point in batch.points.items()):
        return batch
    return batch._replace(drafts=list(_append_all(ledgers, batch.drafts)), ledgers=ledgers)


def save_judged(batch: JudgedBatch) -> list[Record]:
    by, entries, points, drafts, draft_ledgers = batch
    with open_ledgers(by, points) as ledgers:
        if draft_ledgers and ledgers.adopt(draft_ledgers):
            return cast(list[Record], drafts)
        # Under the lock: the same request, or a revision, may have landed meanwhile.
        new_ids = [draft.entry.id for draft in drafts if isinstance(draft, Judged)]
        if draft_ledgers or _any_changed(points, ledgers.points) or _any_stored(new_ids):
            drafts = Examiner(by, entries, ledgers.points).examine_all()
        return _append_all(ledgers, drafts)


def _append_all(ledgers: Ledgers, drafts: Sequence[Judged | Record]) -> list[Record]:
    originals = _originals(ledgers.by, drafts)
    snapshots = keep_snapshots(drafts)
    return [
        _append(ledgers, draft, original, snapshots[draft.spec.digest])
        if isinstance(draft, Judged)
        else draft
        for draft, original in zip(drafts, originals, strict=True)
    ]


def keep_snapshots(drafts: Sequence[Judged | Record]) -> dict[str, SpecSnapshot]:
    """Stores the nominal data that judged the drafts. Points that are alike share one snapshot."""
    specs = {draft.spec.digest: draft.spec.text for draft in drafts if isinstance(draft, Judged)}
    snapshots = {digest: SpecSnapshot(digest, specs[digest]) for digest in sorted(specs)}
    SpecSnapshot.objects.bulk_create(snapshots.values(), ignore_conflicts=True)
    return snapshots


class Examiner:
    """Reads and judges a batch, and recognises what was sent before."""

    def __init__(self, by: User, entries: Sequence[CheckEntry], points: Mapping[int, Point]) -> None:
        self.by, self.entries, self.points = by, entries, points
        prefetch_related_objects(list(points.values()), "district")
        fresh = Point.objects.filter(pk__in=points).only("pk").prefetch_related("revisions")
        self.stages: dict[int, list[Stage]] = {point.pk: stages_of(point) for point in fresh}
        self.stored = _stored_entries([entry.id for entry in entries])
        amended = [entry.amends for entry in entries if entry.amends]
        self.amended = _stored_entries(amended) if amended else {}
        self.indicators: dict[int, list[Unit]] = {}
        self.seen: set[UUID] = set()
        self.colleagues: dict[tuple[str, int], User | None] = {}

    def examine_all(self) -> list[Judged | Record]:
        return each(self.entries, self._examine)

    def _examine(self, entry: CheckEntry) -> Judged | Record:
        if entry.id in self.seen:
            raise Invalid({"id": phrase("This is given twice.")})
        self.seen.add(entry.id)
        if entry.id in self.stored:
            return self._resent(entry, self.stored[entry.id])
        point = self.points[entry.point.pk]
        day, stages, problems = entry.performed_on, self.stages[point.pk], Problems()
        original = self.amended.get(entry.amends) if entry.amends else None
        if original and (original.point_id, original.card) != (point.pk, entry.card):
            original = None
        spec = spec_to_judge(
            point, entry.card, day, readings=entry.readings, stages=stages, original=original
        )
        in_force = stage_on(stages, day).spec
        if entry.spec == in_force.digest and entry.card in in_force.cards:
            # A sheet of the old generators, which may have stopped before any field that tells so.
            spec = in_force
        if entry.spec and entry.spec != spec.digest:
            raise Invalid({"spec": _what_changed(stages, day)})
        check_time(point.district, day, entry.performed_time, "performed_time", problems)
        with problems.under():
            judgement = evaluate(
                point, spec, entry.card, day, entry.readings, copied=entry.copied, amending=bool(original)
            )
        with problems.under():
            statement = self._statement(entry)
        problems.raise_if_any()
        if warnings := self._warnings(point, entry.performed_on, statement["instruments"]):
            statement["warnings"] = warnings
        return Judged(entry, spec, judgement, statement)

    def _warnings(self, point: Point, day: date, instruments: Sequence[str]) -> list[dict[str, str]]:
        if instruments and point.district_id not in self.indicators:
            self.indicators[point.district_id] = list(point.district.units.exclude(kind=UnitKind.GENERATOR))
        used = filter(None, (named_in(text, self.indicators[point.district_id]) for text in instruments))
        return [warning for unit in used for warning in warnings_for(unit, day)]

    def _resent(self, entry: CheckEntry, stored: Record) -> Record:
        if stored.type != EntryType.RECORD or stored.point_id != entry.point.pk:
            raise Conflict({"id": ID_TAKEN})
        try:
            # Read by the sheet that judged it then: the point may have changed since.
            readings = judge(
                stored.sheet, entry.readings, stored.day, date.max, copied=stored.copied
            ).readings
            statement = self._statement(entry)
        except Invalid:
            raise Conflict({"id": ID_TAKEN}) from None
        performers = statement.pop("performed_by")
        same_people = _identities(performers) == _identities(stored.body["performed_by"])
        if same_people and says_the_same(
            stored, EntryType.RECORD, entry.point.pk, statement | {"readings": readings}
        ):
            return stored
        raise Conflict({"id": ID_TAKEN})

    def _statement(self, entry: CheckEntry) -> dict[str, Any]:
        """All that the sender states, apart from the readings."""
        problems = Problems()
        statement: dict[str, Any] = {
            "card": entry.card,
            "performed_on": entry.performed_on,
            "performed_time": entry.performed_time,
            "amends": entry.amends,
            "copied": entry.copied,
        }
        with problems.at("performed_by"):
            names = _texts(entry.performed_by, MOST_PERFORMERS)
            statement["performed_by"] = [self._performer(name, entry) for name in names]
            if not names and not entry.copied:
                statement["performed_by"] = [_as_performer(self.by)]
        with problems.at("instruments"):
            statement["instruments"] = _texts(entry.instruments, MOST_INSTRUMENTS)
        with problems.at("journal_entry"):
            statement["journal_entry"] = typed.read_text(
                entry.journal_entry, text_limits.JOURNAL_ENTRY, required=False
            )
        with problems.at("note"):
            statement["note"] = typed.read_text(entry.note, text_limits.NOTE, required=False, lines=True)
        with problems.at("reason"):
            statement["reason"] = typed.read_text(
                entry.reason, text_limits.REASON, required=bool(entry.amends)
            )
        problems.raise_if_any()
        return statement

    def _performer(self, name: str, entry: CheckEntry) -> Mapping[str, str | None]:
        if name == self.by.login and not entry.copied:
            return _as_performer(self.by)
        district = self.points[entry.point.pk].district
        if (name, district.pk) not in self.colleagues:
            # The rides and records that came with a station name the people of its former district.
            formers = Transfer.objects.filter(district=district).values("former")
            works_here = Q(district=district) | Q(railway=district.railway_id) | Q(district__in=formers)
            self.colleagues[name, district.pk] = User.objects.filter(works_here, login=name).first()
        person = None if entry.copied else self.colleagues[name, district.pk]
        return _as_performer(person) if person else {"login": None, "name": name, "position": ""}


def _as_performer(person: User) -> dict[str, str]:
    if person.is_service:
        raise Unreadable(phrase("A service account does no checks. Name the people who did this one."))
    return person.signature()


def _what_changed(stages: Sequence[Stage], day: date) -> Phrase:
    """Names the latest revision that bears on the day: most likely the one that the sheet did not know."""
    bearing = [row for stage in stages if (stage.since or date.min) <= day for row in stage.revisions]
    latest = max(bearing, key=lambda row: row.pk)
    if not latest.basis:
        return phrase("The point had other nominal data on that day. Check the entry again.")
    parts = dict.fromkeys(PARTS.get(field, phrase("other data")) for field in stated(latest.changes))
    cause = phrase(
        "The point has changed since this sheet was opened: %(parts)s (%(basis)s). Check the entry again."
    )
    return cause.given(parts=tuple(parts), basis=latest.basis)


def _texts(given: object, most: int) -> list[str]:
    texts = (typed.read_text(item, text_limits.NAME, required=False) for item in typed.read_list(given, most))
    return list(dict.fromkeys(filter(None, texts)))


def _identities(people: Sequence[Mapping[str, str | None]]) -> list[str | None]:
    return [person["login"] or person["name"] for person in people]


def _stored_entries(ids: Sequence[UUID]) -> dict[UUID, Record]:
    # Entries of every type: an id is unique across the ledger.
    entries = Record._base_manager.select_related("snapshot", "replaced_by")
    return entries.in_bulk(ids, field_name="uuid")


def _any_stored(ids: Sequence[UUID]) -> bool:
    # `in_bulk` keeps within SQLite's limit of parameters.
    return bool(Entry.objects.only("uuid").in_bulk(ids, field_name="uuid"))


def _any_changed(before: Mapping[int, Point], locked: Mapping[int, Point]) -> bool:
    shaping = attrgetter(
        "revision_count", "retired_on", "project", "planned_spec", "rewired_on", "owes_section_2"
    )
    return any(shaping(point) != shaping(locked[pk]) for pk, point in before.items())


def _originals(by: User, drafts: Sequence[Judged | Record]) -> list[Entry | None]:
    """The record that each draft amends. Call it under the lock: a record is amended once."""
    amended: set[UUID] = set()

    def original_of(draft: Judged | Record) -> Entry | None:
        if not isinstance(draft, Judged) or draft.entry.amends is None:
            return None
        entry = draft.entry
        original = Record.objects.filter(uuid=draft.entry.amends, point=entry.point, card=entry.card).first()
        if original is None:
            raise Invalid({"amends": phrase("This point and card have no such record.")})
        require_may_replace(by, original, key="amends", already=original.uuid in amended)
        amended.add(original.uuid)
        return original

    return each(drafts, original_of)


def _append(ledgers: Ledgers, draft: Judged, original: Entry | None, snapshot: SpecSnapshot) -> Record:
    entry, judgement = draft.entry, draft.judgement
    body = draft.statement | {
        "readings": judgement.readings,
        "verdict": judgement.verdict,
        "findings": [finding.as_json() for finding in judgement.findings],
        "spec": draft.spec.digest,
        "norms": EDITION,
    }
    record = ledgers.append(
        entry.point.pk,
        EntryType.RECORD,
        body,
        uuid=entry.id,
        day=entry.performed_on,
        at=entry.performed_time,
        replaces=original,
        model=Record,
        card=entry.card,
        outcome=Outcome.LATE.value if judgement.only_late else judgement.verdict,
        copied=entry.copied,
        snapshot=snapshot,
    )
    return cast(Record, record)


def append_restated(
    ledgers: Ledgers,
    source: Entry,
    *,
    id: UUID,
    card: int,
    spec: Spec,
    judgement: Judgement,
    original: Entry | None,
    **changed: object,
) -> Record:
    """A record that the product draws from another: done then and by the same people, with the same tools.

    It amends `original`, if there is one. `changed` holds the other things that it says otherwise.
    """
    statement = {key: source.body[key] for key in STATED if key in source.body}
    statement |= {"card": card, "amends": original and original.uuid, "reason": "", **changed}
    entry = CheckEntry(
        id=id,
        point=ledgers.points[source.point_id],
        card=card,
        performed_on=source.day,
        performed_time=source.moment,
        readings=judgement.readings,
        copied=source.copied,
    )
    draft = Judged(entry, spec, judgement, statement)
    return _append(ledgers, draft, original, keep_snapshots([draft])[spec.digest])
