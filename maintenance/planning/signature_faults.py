"""Finds signatures and countersignatures that were changed behind the product's back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.db.models import F

from maintenance.base.models import Change
from maintenance.checks.integrity import UNREADABLE, in_batches, named
from maintenance.checks.ledger import chained
from maintenance.checks.models import Meaning, Record, Signature, Unreviewed
from maintenance.planning.models import Countersignature
from maintenance.registry.models import Point


def signature_faults() -> Iterator[str]:
    for points in in_batches(Point.objects.select_related("station", "district")):
        chains = defaultdict(list)
        signatures = Signature.objects.filter(point__in=points).order_by("point", "number")
        for signature in signatures.annotate(record_uuid=F("record__uuid"), record_hash=F("record__hash")):
            chains[signature.point_id].append(signature)
        listed = defaultdict(list)
        rows = Countersignature.objects.filter(record__point__in=points)
        for row in rows.annotate(point=F("record__point"), record_uuid=F("record__uuid")):
            listed[vars(row)["point"]].append(row)
        for point in points:
            faults = [*_chain_faults(chains[point.pk]), *_unmatched(chains[point.pk], listed[point.pk])]
            yield from (f"{named(point)}: {fault}" for fault in faults)
        yield from _review_list_faults(points)
    yield from _vanished()


def signatures_rewritten_since(heads: Iterable[tuple[int, int, str]]) -> Iterator[str]:
    """`heads` are (point id, number, hash) as a backup has them."""
    for point_id, number, hash_ in heads:
        if not Signature.objects.filter(point=point_id, number=number, hash=hash_).exists():
            yield f"Point {point_id}: the signatures up to number {number} are not those in the backup."


def _chain_faults(chain: Sequence[Signature]) -> Iterator[str]:
    previous_number, previous_hash = 0, ""
    for signature in chain:
        name = f"signature {signature.number} on record {vars(signature)['record_uuid']}"
        try:
            if signature.number != previous_number + 1:
                yield f"signatures between {previous_number} and {signature.number} were removed."
            elif chained(previous_hash, signature.text) != signature.hash:
                yield f"{name} was altered, or the one before it was: the hash does not follow."
            elif differing := _differing(signature):
                yield f"{name} does not hold: it differs from its signed text in {', '.join(differing)}."
        except UNREADABLE:
            yield f"{name} was altered: its text cannot be read."
        previous_number, previous_hash = signature.number, signature.hash


def _differing(signature: Signature) -> list[str]:
    body, row = signature.body, vars(signature)
    pairs = {
        "id": (str(signature.uuid), body["id"]),
        "number": ([signature.point_id, signature.number], [body["point"], body["number"]]),
        "record": (str(row["record_uuid"]), body["record"]),
        "the record's hash": (row["record_hash"], body["record_hash"]),
        "meaning": (signature.meaning, body["meaning"]),
        "signer": (signature.by_id, body["account"]),
        "time": (signature.at.isoformat(), body["at"]),
    }
    return [name for name, (column, text) in pairs.items() if column != text]


def _unmatched(chain: Sequence[Signature], listed: Sequence[Countersignature]) -> Iterator[str]:
    """The review list goes by the countersignatures' own table, so that must say what the chain says."""
    try:
        proven = {
            vars(one)["record_uuid"]: (one.by_id, one.body["by"], one.at)
            for one in chain
            if one.meaning == Meaning.COUNTERSIGNED
        }
    except UNREADABLE:
        return
    shown = {vars(row)["record_uuid"]: (row.by_id, row.signature, row.at) for row in listed}
    for record in sorted(proven.keys() | shown.keys()):
        if proven.get(record) != shown.get(record):
            yield f"the countersignature of record {record} was added, altered or removed."


def _review_list_faults(points: Sequence[Point]) -> Iterator[str]:
    records = Record.objects.filter(point__in=points)
    waiting = records.filter(countersignature=None, replaced_by=None, copied=False)
    marks = Unreviewed.objects.filter(point__in=points).values_list("record__uuid", "point", "day")
    differing = set(waiting.values_list("uuid", "point", "day")) ^ set(marks)
    for uuid in sorted({row[0] for row in differing}):
        yield f"The review list and the history differ on whether record {uuid} waits for review."


def _vanished() -> Iterator[str]:
    """The change feed remembers one that was taken from the end of its chain."""
    for changes in in_batches(Change.objects.filter(type="countersignature")):
        ids = {change.object_id for change in changes}
        signed = Signature.objects.filter(record__uuid__in=ids, meaning=Meaning.COUNTERSIGNED)
        for id_ in sorted(ids - set(map(str, signed.values_list("record__uuid", flat=True)))):
            yield f"The countersignature of record {id_} was removed."
