"""Finds what was changed behind the product's back. Each fault is one line for an administrator."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from uuid import UUID

from django.db.models import QuerySet

from maintenance.base.attachments import path_of
from maintenance.base.models import Attachment, Change
from maintenance.base.scope import Row
from maintenance.checks.due import CACHED, due_rows
from maintenance.checks.history import histories_of
from maintenance.checks.ledger import canonical, chained
from maintenance.checks.models import Due, Entry, EntryType, Outcome, Signature
from maintenance.checks.settle import BATCH, states_from_ledger
from maintenance.registry.details import details_of
from maintenance.registry.models import Point, Revision, SpecSnapshot

# What a damaged row may raise when it is read as if it were sound.
UNREADABLE = (ValueError, KeyError, TypeError, IndexError, AssertionError, AttributeError)


def all_faults() -> Iterator[str]:
    for points in in_batches(Point.objects.select_related("station", "district")):
        entries, revisions = (
            defaultdict(list),
            Revision.with_withdrawn.filter(point__in=points).in_bulk(field_name="uuid"),
        )
        for entry in Entry.objects.filter(point__in=points).order_by("point", "number"):
            entries[entry.point_id].append(entry)
        for point in points:
            yield from (
                f"{named(point)}: {fault}" for fault in _ledger_faults(point, entries[point.pk], revisions)
            )
        yield from (f"Revision {uuid} has no ledger entry." for uuid in revisions)
        yield from _withdrawal_faults(points, entries)
        yield from _derived_faults(points)
    yield from _vanished_entries()
    for snapshot in SpecSnapshot.objects.iterator():
        if not hashlib.sha256(snapshot.text.encode()).hexdigest().startswith(snapshot.digest):
            yield f"The nominal data {snapshot.digest}, which judged some records, were altered."
    yield from _attachment_faults()


def rewritten_since(heads: Iterable[tuple[int, int, str]]) -> Iterator[str]:
    """`heads` are (point id, number, hash) as a backup has them.

    They hold even if every hash was made anew.
    """
    for point_id, number, hash_ in heads:
        if not Entry.objects.filter(point=point_id, number=number, hash=hash_).exists():
            point = Point.objects.filter(pk=point_id).first()
            name = named(point) if point else f"Point {point_id}"
            yield f"{name}: the history up to entry {number} is not the one in the backup."


def in_batches(rows: QuerySet[Row]) -> Iterator[list[Row]]:
    last = 0
    while batch := list(rows.filter(pk__gt=last).order_by("pk")[:BATCH]):
        yield batch
        last = batch[-1].pk


def named(point: Point) -> str:
    return f"{point.district.code}, {point.full_name} (point {point.pk})"


def _ledger_faults(point: Point, entries: Sequence[Entry], revisions: dict[UUID, Revision]) -> Iterator[str]:
    """Takes the revisions that it finds an entry for out of `revisions`."""
    previous_number, previous_hash = 0, ""
    uuids, stated_details = {entry.pk: str(entry.uuid) for entry in entries}, None
    for entry in entries:
        name = f"entry {entry.number} ({entry.type} {entry.uuid} of {entry.day})"
        revision = revisions.pop(entry.uuid, None)
        follows_a_gap = entry.number != previous_number + 1
        if follows_a_gap:
            yield _removed(previous_number + 1, entry.number - 1)
        try:
            if entry.body["number"] != entry.number:
                yield f"{name} was reordered: it was written as entry {entry.body['number']}."
            elif not follows_a_gap and chained(previous_hash, entry.text) != entry.hash:
                yield f"{name} was altered, or the one before it was: the hash does not follow."
            elif differing := _differing_columns(entry, uuids, revision):
                yield f"{name} was altered: it differs from its signed text in {', '.join(differing)}."
            if entry.type == EntryType.DETAILS:
                stated_details = entry.body
        except UNREADABLE:
            yield f"{name} was altered: its text cannot be read."
        previous_number, previous_hash = entry.number, entry.hash
    if previous_number < point.entry_count:
        yield _removed(previous_number + 1, point.entry_count)
    elif previous_number > point.entry_count:
        yield f"entries after {point.entry_count} were not added by the product."
    for field, value in json.loads(canonical(details_of(point))).items() if stated_details else ():
        if stated_details and stated_details.get(field, value) != value:
            yield f"its {field} is {value}, but its history gives {stated_details[field]}."


def _removed(first: int, last: int) -> str:
    return f"entry {first} was removed." if first == last else f"entries {first} to {last} were removed."


def _differing_columns(entry: Entry, uuids: dict[int, str], revision: Revision | None) -> list[str]:
    """Queries read the columns, so each must say what the hashed text says."""
    body = entry.body
    is_late = {finding["code"] for finding in body.get("findings", ())} == {"late"}
    pairs = {
        "id": (str(entry.uuid), body["id"]),
        "type": (entry.type, body["type"]),
        "point": (entry.point_id, body["point"]),
        "date and order": (json.loads(canonical({"at": entry.at}))["at"], body["order"]),
        "time of entry": (entry.entered_at.isoformat(), body["entered_at"]),
        "card": (entry.card, body.get("card")),
        "verdict": (entry.outcome, Outcome.LATE if is_late else body.get("verdict", "")),
        "being copied": (entry.copied, body.get("copied", False)),
        "kind": (entry.event_kind, body.get("kind", "")),
        "nominal data": (entry.snapshot_id, body.get("spec")),
        "what it replaces": (uuids.get(entry.replaces_id or 0), body.get("amends") or body.get("voids")),
    }
    if entry.type == EntryType.REVISION:
        stored = revision and [
            revision.point_id,
            revision.effective_on,
            revision.basis,
            revision.changes,
            revision.signature,
        ]
        signed = [body[key] for key in ("point", "effective_on", "basis", "changes", "entered_by")]
        pairs["the register's revision"] = (json.loads(canonical({"row": stored}))["row"], signed)
    return [name for name, (column, text) in pairs.items() if column != text]


def _withdrawal_faults(points: Sequence[Point], entries: Mapping[int, Sequence[Entry]]) -> Iterator[str]:
    """The register must leave out just those revisions that the ledger voids."""
    standing = set(Revision.objects.filter(point__in=points).values_list("uuid", flat=True))
    for point in points:
        voided = {entry.replaces_id for entry in entries[point.pk]}
        for entry in entries[point.pk]:
            if entry.type == EntryType.REVISION and (entry.pk in voided) == (entry.uuid in standing):
                yield f"{named(point)}: the register and the ledger differ on revision {entry.uuid}."


def _derived_faults(points: Sequence[Point]) -> Iterator[str]:
    """Due dates and a point's state, against what its history gives."""
    try:
        histories = histories_of(points)
        states = states_from_ledger(histories)
        wanted = {(due.point_id, due.card): due for history in histories for due in due_rows(history)}
    except UNREADABLE:
        if len(points) == 1:
            yield f"{named(points[0])}: its due dates cannot be worked out from its history."
        for point in points if len(points) > 1 else ():
            yield from _derived_faults([point])
        return
    stored = {(due.point_id, due.card): due for due in Due.objects.filter(point__in=points)}
    by_id = {point.pk: point for point in points}
    for point_id, card in sorted(wanted.keys() | stored.keys()):
        found, right = stored.get((point_id, card)), wanted.get((point_id, card))
        if differing := [f for f in CACHED if getattr(found, f, "nothing") != getattr(right, f, "nothing")]:
            was, should = (getattr(due, differing[0], "nothing") for due in (found, right))
            yield _disagrees(by_id[point_id], f"card {card} has {differing[0]}", was, should)
    for point in points:
        for field, value in states[point.pk].items():
            if getattr(point, field) != value:
                yield _disagrees(point, f"its {field} is", getattr(point, field), value)


def _disagrees(point: Point, what: str, stored: object, derived: object) -> str:
    return f"{named(point)}: {what} {stored}, but its history gives {derived}."


def _vanished_entries() -> Iterator[str]:
    """The change feed remembers the id of a record that the ledger has lost."""
    noted = Change.objects.filter(type__in=[EntryType.RECORD, EntryType.EVENT, "attachment", "signature"])
    for changes in in_batches(noted):
        ids = {change.object_id: change.type for change in changes}
        present = [*Entry.objects.filter(uuid__in=ids).values_list("uuid", flat=True)]
        present += Attachment.objects.filter(uuid__in=ids).values_list("uuid", flat=True)
        present += Signature.objects.filter(uuid__in=ids).values_list("uuid", flat=True)
        for id_ in sorted(ids.keys() - set(map(str, present))):
            yield f"The {ids[id_]} {id_} was removed."


def _attachment_faults() -> Iterator[str]:
    for attachment in Attachment.objects.order_by("pk").iterator():
        subject = f"{attachment.subject_type} {attachment.subject_id}"
        name = f"Attachment {attachment.uuid} “{attachment.name}” of {subject}"
        try:
            with path_of(attachment.sha256).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != attachment.sha256:
                    yield f"{name} is damaged."
        except FileNotFoundError:
            yield f"{name} is missing."
