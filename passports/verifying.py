"""Whether the records that are attached to a passport's PDF are those of the ledger."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from maintenance.checks.ledger import chained
from maintenance.checks.models import Entry, Signature
from maintenance.norms.problems import Invalid
from maintenance.norms.words import show
from maintenance.registry.models import Point
from passports.comparison import Difference, records_on
from passports.models import Printout
from passports.passport import fingerprint_of
from passports.printing import RECORDS_FILE, RECORDS_FORMAT

# What reading a file of another shape may raise.
MISSHAPEN = (ValueError, KeyError, TypeError, AttributeError, RecursionError)


@dataclass
class Verdict:
    """On one passport, or one continuation sheet, of the file."""

    name: str
    records: int
    printout: Printout | None = None
    # In what the file and the ledger disagree.
    faults: list[Difference] = field(default_factory=list)
    # Records that match, and were amended or voided after the printing.
    replaced: list[Difference] = field(default_factory=list)


def verify_passport(file: IO[bytes], points: QuerySet[Point]) -> list[Verdict]:
    """Only the ledgers of `points` are looked at."""
    enclosures = _enclosures(file)
    if not enclosures:
        cause = _("No records are attached to this PDF. Give the passport's own file, not a scan or a copy.")
        raise Invalid({"file": cause})
    try:
        return [_verdict(json.loads(enclosure), points) for enclosure in enclosures]
    except MISSHAPEN:
        raise Invalid({"file": _("The records that are attached to this PDF are damaged.")}) from None


def _enclosures(file: IO[bytes]) -> list[bytes]:
    from pypdf import PdfReader

    try:
        attached = PdfReader(file).attachments
        return [content for name in attached if name.endswith(RECORDS_FILE) for content in attached[name]]
    # On a damaged file pypdf raises errors of every kind.
    except Exception:
        raise Invalid({"file": _("This file cannot be read as a PDF.")}) from None


def _verdict(data: Mapping[str, Any], points: QuerySet[Point]) -> Verdict:
    if data["format"] > RECORDS_FORMAT:
        raise Invalid({"file": _("This passport comes from a later version of sautops.")})
    rows = {UUID(row["id"]): row for row in data["records"]}
    verdict = Verdict(f"{data['names']['station']}, {data['names']['point']}", len(data["records"]))
    # By its records too: a restore may have lost the printout.
    printout = Printout.objects.filter(point__in=points, uuid=UUID(data["printout"])).first()
    known = Entry.objects.filter(point__in=points).select_related("replaced_by")
    stored = known.in_bulk(rows, field_name="uuid")
    if not (printout or stored):
        cause = _("This passport was not printed here, or is of a district that is not yours.")
        verdict.faults.append(Difference("unknown", cause))
        return verdict
    verdict.printout = printout
    verdict.faults += _record_faults(data["records"], stored)
    verdict.faults += _signature_faults(data.get("signatures", ()), points)
    if printout:
        verdict.faults += _faults_of_the_set(printout, data, stored)
    verdict.replaced += [_replacement(stored[id_]) for id_ in rows if id_ in stored and stored[id_].successor]
    return verdict


def _record_faults(rows: Sequence[Mapping[str, Any]], stored: Mapping[UUID, Entry]) -> Iterator[Difference]:
    for row in rows:
        record = stored.get(UUID(row["id"]))
        if record is None:
            yield Difference("unknown", _("Record %(id)s is in the file, and not in the ledger.") % row)
        elif (row["text"], row["hash"], row["number"]) != (record.text, record.hash, record.number) or (
            chained(row["previous_hash"], row["text"]) != row["hash"]
        ):
            yield _about(record, "differs", _("Card %(card)s of %(day)s: the file and the ledger differ."))


def _signature_faults(rows: Sequence[Mapping[str, Any]], points: QuerySet[Point]) -> Iterator[Difference]:
    known = Signature.objects.filter(point__in=points)
    stored = known.in_bulk([UUID(row["id"]) for row in rows], field_name="uuid")
    for row in rows:
        signature = stored.get(UUID(row["id"]))
        if signature is None or (row["text"], row["hash"]) != (signature.text, signature.hash):
            yield Difference("differs", _("Signature %(id)s is not in the ledger as the file has it.") % row)


def _faults_of_the_set(
    printout: Printout, data: Mapping[str, Any], stored: Mapping[UUID, Entry]
) -> Iterator[Difference]:
    """Sound records may have been left out, or taken from another passport."""
    if (data["head"]["hash"], data["fingerprint"]) != (printout.head.hash, printout.fingerprint):
        yield Difference(
            "differs", _("The file and the ledger differ on the point's last entry of that day.")
        )
    hashes = [row["hash"] for row in data["records"]]
    # This is exact. The ledger alone is not: a renewal's checks join the passport once it is complete.
    if fingerprint_of(printout.particulars, printout.span, hashes) == printout.fingerprint:
        return
    printed = records_on(printout) - (records_on(printout.continues) if printout.continues else set())
    attached = {record.pk for record in stored.values()}
    for record in Entry.objects.filter(pk__in=printed ^ attached).in_history_order():
        if record.pk in printed:
            yield _about(
                record, "differs", _("Card %(card)s of %(day)s: it was printed, and the file lacks it.")
            )
        else:
            yield _about(
                record, "differs", _("Card %(card)s of %(day)s: it is in the file, and was not printed.")
            )


def _replacement(record: Entry) -> Difference:
    assert record.successor
    if record.state == "voided":
        words = _("Card %(card)s of %(day)s: voided on %(since)s (%(reason)s).")
    else:
        words = _("Card %(card)s of %(day)s: amended on %(since)s (%(reason)s).")
    since = show(record.district.local(record.successor.entered_at).date())
    return _about(record, record.state, words, since=since, reason=record.successor.body["reason"])


def _about(record: Entry, kind: str, words: str, **more: str) -> Difference:
    return Difference(kind, words % {"card": record.card, "day": show(record.day), **more}, record.uuid)
