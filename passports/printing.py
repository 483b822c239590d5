"""A passport as PDF/A-3, with its QR code and its records attached."""

import json
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from maintenance.base.models import Job
from maintenance.checks.models import Entry, Record, Signature
from maintenance.registry.models import Point
from passports import pdf_cache, printer
from passports.models import Printout
from passports.packing import packed
from passports.passport import Passport, digest
from passports.pdf import FORM_LANGUAGE, Enclosure, render_pdf
from passports.qr import qr_code
from passports.tables import Table

RECORDS_FILE, RECORDS_FORMAT = "records.json", 1
WORTH_PRINTING_FOR = timedelta(minutes=2)
# Someone waits for these, so printing ahead gives way to them.
ORDERED_PRINTS = ("passports:print_bundle", "passports:print_dossier", "passports:print_plan")


def ready_to_print(points: QuerySet[Point]) -> QuerySet[Point]:
    return points.select_related("station", "district__railway").prefetch_related("revisions")


def printout_of(passport: Passport) -> Printout:
    """The printout that the passport makes as it stands. Having one says nothing of any cabinet."""
    return new_printout(passport, passport.sources)


def new_printout(passport: Passport, sources: str, **own_fields: object) -> Printout:
    """Or the one that the same sources have made before."""
    if known := Printout.objects.filter(sources=sources).first():
        return known
    fields = {
        "point": passport.point,
        "since": passport.span.since,
        "until": passport.span.until,
        "head": passport.head,
        "last_signature": passport.last_signature[0],
        "fingerprint": passport.fingerprint,
        "particulars": passport.particulars,
        "carried": [record.pk for record in passport.carried],
        "made_on": passport.point.district.today(),
    }
    return Printout.objects.get_or_create(sources=sources, defaults=fields | own_fields)[0]


def printed(passport: Passport, origin: str) -> tuple[Printout, bytes]:
    """`origin` is the site's address, for the QR code."""
    known = Printout.objects.filter(sources=passport.sources).first()
    if known and (pdf := pdf_cache.read(_cache_key(known, origin))):
        return known, pdf

    def context() -> dict[str, Any]:
        whole = passport.context()
        return whole | {"forms": [_with_packed_tables(form) for form in whole["forms"]]}

    with printer.turn():
        printout = known or printout_of(passport)
        return printout, as_pdf(
            printout, passport, passport.records, "passports/passport.html", context, origin
        )


def as_pdf(
    printout: Printout,
    passport: Passport,
    records: Sequence[Record],
    template: str,
    context: Callable[[], dict[str, Any]],
    origin: str,
) -> bytes:
    """From the cache if it is there: the request ahead may have been for the same printout."""
    key = _cache_key(printout, origin)
    if pdf := pdf_cache.read(key):
        return pdf
    marks = {"printed_on": printout.made_on, "qr_code": qr_code(_address(printout, origin))}
    enclosure = Enclosure(
        RECORDS_FILE, "Записи, напечатанные в паспорте", _records(passport, printout, records)
    )
    pdf = render_pdf(template, context() | marks, enclosing=enclosure)
    pdf_cache.keep(key, pdf)
    return pdf


def _address(printout: Printout, origin: str) -> str:
    return f"{origin.rstrip('/')}/printouts/{printout.uuid}/"


def _cache_key(printout: Printout, origin: str) -> str:
    # The address names the printout, and so its content and range.
    address = _address(printout, origin)
    return digest({"address": address, "language": FORM_LANGUAGE, "design": pdf_cache.design_version()})


def print_ahead(record_id: int, origin: str = "", signature: int | None = None) -> None:
    """After a check, or the point's signature of this number: whoever goes to print finds it in the cache."""
    # Asked before the wait for the printer too, or a backlog of stale jobs would hold the worker's threads.
    if _is_worth_printing(record_id, signature):
        with printer.turn():
            if _is_worth_printing(record_id, signature):
                point = ready_to_print(Point.objects.all()).get(entries=record_id)
                printed(Passport(point), origin or settings.PUBLIC_URL)


def _is_worth_printing(record_id: int, signature: int | None) -> bool:
    """Not if the point has changed again, or the worker is behind, or someone waits for another print."""
    record, lately = Entry.objects.get(pk=record_id), timezone.now() - WORTH_PRINTING_FOR
    if signature:
        last = Signature.objects.filter(point=record.point_id).latest("number")
        is_fresh = last.number == signature and last.at > lately
    else:
        later = Entry.objects.filter(point=record.point_id, number__gt=record.number)
        is_fresh = record.entered_at > lately and not later.exists()
    ordered = Job.objects.filter(finished_at=None, queued_at__gt=lately, function__in=ORDERED_PRINTS)
    return is_fresh and not ordered.exists()


def _with_packed_tables(form: Mapping[str, object]) -> dict[str, object]:
    return {key: packed(part) if isinstance(part, Table) else part for key, part in form.items()}


def _records(passport: Passport, printout: Printout, records: Sequence[Record]) -> bytes:
    """Each record and signature comes with the hash before it, so its own is checked without the server."""
    point, head = passport.point, passport.head
    hashes = dict(Entry.objects.filter(point=point).values_list("number", "hash"))
    signed = {id_ for record in records for id_ in (str(record.uuid), record.body.get("copied_from"))}
    data = {
        "format": RECORDS_FORMAT,
        "printout": printout.uuid,
        "fingerprint": printout.fingerprint,
        "point": point.pk,
        "names": passport.names,
        "since": printout.since,
        "until": printout.until,
        "head": {"number": head.number, "hash": head.hash},
        "records": [
            {
                "id": record.uuid,
                "number": record.number,
                "previous_hash": hashes[record.number - 1],
                "hash": record.hash,
                "text": record.text,
            }
            for record in records
        ],
        "signatures": [
            {
                "id": one.uuid,
                "previous_hash": before.hash if before else "",
                "hash": one.hash,
                "text": one.text,
            }
            for before, one in pairwise([None, *passport.signatures])
            if one and one.body["record"] in signed
        ],
    }
    if printout.continues:
        data |= {"continues": printout.continues.uuid, "sheet": printout.sheet}
    return json.dumps(data, ensure_ascii=False, indent=1, default=str).encode()
