"""Writes a trip's records, and keeps them in step when the trip is corrected."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID, uuid4

from maintenance.accounts.models import User
from maintenance.checks.models import Record
from maintenance.checks.recording import CheckEntry, record_checks
from maintenance.checks.voiding import void_entry
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase
from maintenance.planning.models import Mark, Trip, TripRow
from maintenance.planning.trip_lines import Line, performers_of, time_of

# Written into the ledger, which keeps its words as they were on the day.
TRIP_CORRECTED = phrase("The trip was corrected.")
JUDGED_AGAIN = phrase("The oscillogram was judged again.")
ALREADY_JUDGED = phrase("This point already has its record. Correct that one.")

# The point's index in the request, its row, and what to save for it.
Draft = tuple[int, TripRow, CheckEntry]


def processing_days(lines: Iterable[Line]) -> set[date]:
    days = (line.record.readings.get("processed_on") for line in lines if line.record)
    return {date.fromisoformat(day) for day in days if day}


def check_processing(
    trip: Trip, processed_on: date | None, lines: Collection[Line], problems: Problems
) -> None:
    days = processing_days(lines)
    if processed_on:
        with problems.at("processed_on"):
            typed.read_past_date(processed_on, trip.district.today())
        if not days:
            problems["processed_on"] = phrase("No oscillogram of this trip has a date of processing.")
    first = processed_on or min(days, default=None)
    if first and first < trip.day:
        cause = phrase("The oscillograms were processed on %(day)s, so the ride cannot be later.", day=first)
        problems["day"] = cause


def follow_marks(
    by: User, trip: Trip, before: Trip, marked: Sequence[tuple[int, TripRow, Line]], processed_on: date | None
) -> None:
    """`marked` has each row as it is now, with its line as it was."""
    drafts: list[Draft] = []
    withdrawn = []
    for index, row, old in marked:
        if old.record is None:
            if row.mark == Mark.FAULTY:
                drafts.append((index, row, _new(trip, row, {"reception_ok": False})))
        elif row.mark == Mark.SKIPPED or (row.mark == Mark.RECEIVED and not _is_judged(old.record)):
            withdrawn.append(old.record)
        else:
            stored = _as_stored(row, old.record)
            entry = _corrected(stored, trip, before, row, old, processed_on)
            if entry != stored:
                drafts.append((index, row, _amending(entry, old.record.uuid, TRIP_CORRECTED)))
    void(by, withdrawn, str(TRIP_CORRECTED))
    _save(by, drafts)


def judge(
    by: User, trip: Trip, judged: Sequence[tuple[int, Line, Mapping[str, object]]], amends: Mapping[int, UUID]
) -> None:
    """A row that has a record goes under that record's id: a resend saves once, a change is refused."""
    drafts: list[Draft] = []
    for index, line, readings in judged:
        entry = _new(trip, line.row, readings)
        if line.record:
            entry = replace(_as_stored(line.row, line.record), readings=readings)
            if amends.get(line.row.point_id) == line.record.uuid:
                entry = _amending(entry, line.record.uuid, JUDGED_AGAIN)
        drafts.append((index, line.row, entry))
    _save(by, drafts)


def void(by: User, records: Iterable[Record], reason: str) -> None:
    for record in records:
        void_entry(by=by, id=uuid4(), entry=record, reason=reason)


def _is_judged(record: Record) -> bool:
    """Whether it would be a whole record if its point was received."""
    needed = {key for key, field in record.sheet.fields.items() if field.required}
    return needed <= record.readings.keys() or any(found.key != "reception_ok" for found in record.findings)


def _new(trip: Trip, row: TripRow, readings: Mapping[str, object]) -> CheckEntry:
    return CheckEntry(
        id=uuid4(),
        point=row.point,
        card=trip.card,
        performed_on=trip.day,
        performed_time=trip.time,
        readings=readings,
        performed_by=trip.performers,
        note=row.note,
    )


def _as_stored(row: TripRow, record: Record) -> CheckEntry:
    return CheckEntry(
        id=record.uuid,
        point=row.point,
        card=record.card_info.number,
        performed_on=record.day,
        performed_time=time_of(record),
        readings=record.readings,
        performed_by=performers_of(record),
        amends=UUID(record.body["amends"]) if record.body["amends"] else None,
        **{key: record.body[key] for key in ("instruments", "journal_entry", "note", "reason", "copied")},
    )


def _corrected(
    entry: CheckEntry, trip: Trip, before: Trip, row: TripRow, old: Line, processed_on: date | None
) -> CheckEntry:
    """Takes only what the correction changes: the record may have corrections of its own."""
    if trip.day != before.day:
        entry = replace(entry, performed_on=trip.day)
    if trip.time != before.time:
        entry = replace(entry, performed_time=trip.time)
    if trip.companion != before.companion:
        others = [name for name in entry.performed_by if name not in (before.companion, trip.companion)]
        entry = replace(entry, performed_by=[name for name in (*others, trip.companion) if name])
    if row.note not in (old.note, old.short_note):
        entry = replace(entry, note=row.note)
    readings = dict(entry.readings)
    if row.mark != old.mark:
        readings["reception_ok"] = row.mark == Mark.RECEIVED
    if processed_on and "processed_on" in readings:
        readings["processed_on"] = processed_on.isoformat()
    return replace(entry, readings=readings)


def _amending(entry: CheckEntry, original: UUID, reason: object) -> CheckEntry:
    return replace(entry, id=uuid4(), amends=original, reason=str(reason))


def _save(by: User, drafts: Sequence[Draft]) -> None:
    if not drafts:
        return
    try:
        records = record_checks(by=by, entries=[entry for _index, _row, entry in drafts])
    except Invalid as error:
        named = {}
        for path, cause in error.problems.items():
            position, _dot, key = path.partition(".")
            name = f"points.{drafts[int(position)][0]}.{key}" if position.isdigit() else path
            named[name] = ALREADY_JUDGED if key == "id" else cause
        raise type(error)(named) from None
    for (_index, row, entry), record in zip(drafts, records, strict=True):
        if entry.amends is None:
            row.record = record
