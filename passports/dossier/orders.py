"""Asking for a dossier, and printing it in the background.

Each job prints for a few seconds and queues the next, as those of `bulk.py` do. It reads the evidence anew,
so the one that binds the dossier has all its parts from one reading.
"""

import os
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Conflict
from maintenance.base.files import atomic_write
from maintenance.base.jobs import GiveUp, queue
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Station
from passports.dossier.binding import bind
from passports.dossier.evidence import Evidence
from passports.dossier.parts import Contents, Part
from passports.models import Dossier
from passports.span import Span

SLICE_SECONDS = 5.0
MOST_ATTEMPTS = 3
MOST_UNFINISHED = 5
MOST_RECORDS = 10_000
MOST_TRIPS = 500
MOST_PICTURES = 300
# A dossier is current only on the day it was ordered.
KEPT_FOR = timedelta(days=2)
TOO_LARGE = phrase(
    "A dossier holds up to %(records)s records, %(trips)s trips and %(pictures)s oscillograms. "
    "Choose a shorter period.",
    records=MOST_RECORDS,
    trips=MOST_TRIPS,
    pictures=MOST_PICTURES,
)


class PrintingFailed(Exception):
    """Told once: asking again starts the printing anew."""


def ask_for_dossier(
    *, by: User, station: Station, span: Span, origin: str
) -> tuple[Dossier, Contents | None]:
    """The order and, if its file says all that is now true, what it says. Otherwise it is being printed."""
    require(by, Role.READER, station.district_id)
    today = station.district.today()
    if span.since and span.since > today:
        raise Invalid({"since": phrase("The period has not begun yet.")})
    span = Span(span.since, span.until or today)
    orders = _orders().filter(asked_by=by, station=station, since=span.since, until=span.until)
    known = orders.first()
    if known and known.has_failed:
        orders.filter(slice=known.slice).delete()
        raise PrintingFailed
    if known and not known.is_ready:
        return known, None
    if known and known.asked_on == today:
        contents = Contents(Evidence(by, station, span, known.asked_at), origin)
        if contents.sources == known.sources and _has_its_files(known, contents):
            return known, contents
    now = timezone.now()
    contents = Contents(Evidence(by, station, span, now), origin)
    _require_fits(contents)
    total = len(contents.parts) + 1
    with transaction.atomic():
        # So that a double click finds the first click's order.
        User.objects.select_for_update(no_key=True).get(pk=by.pk)
        dossier = orders.first() or Dossier(asked_by=by, station=station, since=span.since, until=span.until)
        if dossier.pk and not dossier.is_ready:
            return dossier, None
        running = Dossier.objects.filter(asked_by=by, sources="", job__isnull=False, job__finished_at=None)
        if running.count() >= MOST_UNFINISHED:
            cause = phrase("You have %(most)s dossiers being printed. Wait for one.", most=MOST_UNFINISHED)
            raise Conflict({"dossier": cause})
        dossier.origin, dossier.asked_at, dossier.sources = origin, now, ""
        dossier.done, dossier.total = 0, total
        dossier.save()
        _queue_slice(dossier)
    return dossier, None


def _orders() -> QuerySet[Dossier]:
    return Dossier.objects.select_related("station__district__railway", "asked_by", "job")


def _has_its_files(dossier: Dossier, contents: Contents) -> bool:
    in_the_zip = [part_path(part) for part in contents.parts if part.path]
    return all(path.exists() for path in [pdf_path(dossier), *in_the_zip])


def _require_fits(contents: Contents) -> None:
    evidence = contents.evidence
    # The rows are counted before any is read.
    if (
        evidence.record_rows().count() > MOST_RECORDS
        or evidence.trip_rows().count() > MOST_TRIPS
        or sum(file.is_oscillogram for file in contents.files) > MOST_PICTURES
    ):
        raise Invalid({"since": TOO_LARGE})


def _queue_slice(dossier: Dossier) -> None:
    dossier.slice += 1
    dossier.job = queue(
        "passports:print_dossier",
        key=f"dossier:{dossier.uuid}:{dossier.slice}",
        most_attempts=MOST_ATTEMPTS,
        uuid=str(dossier.uuid),
        number=dossier.slice,
    )
    Dossier.objects.filter(pk=dossier.pk).update(slice=dossier.slice, job=dossier.job)


def print_slice(uuid: str, number: int) -> None:
    order = Dossier.objects.filter(uuid=uuid, slice=number, sources="")
    if (dossier := _orders().filter(pk__in=order).first()) is None:
        return
    station = dossier.station
    if not may(dossier.asked_by, Role.READER, station.district_id):
        raise GiveUp("The person who asked for the dossier no longer sees its station.")
    contents = Contents(Evidence(dossier.asked_by, station, dossier.span, dossier.asked_at), dossier.origin)
    missing = [part for part in contents.parts if not _reuse(part)]
    # Binding is the last step.
    total, ends_at = len(contents.parts) + 1, time.monotonic() + SLICE_SECONDS
    for count, part in enumerate(missing, start=1):
        pdf = part.print()
        with atomic_write(part_path(part)) as file:
            file.write(pdf)
        order.update(total=total, done=total - 1 - len(missing) + count)
        if time.monotonic() >= ends_at:
            with transaction.atomic():
                _queue_slice(dossier)
            return
    order.update(total=total, done=total - 1)
    title_page = contents.title_page | {"made_at": f"{station.district.local(timezone.now()):%d.%m.%Y %H:%M}"}
    with atomic_write(pdf_path(dossier)) as file:
        bind(title_page, [(part, part_path(part)) for part in contents.parts], file)
    order.update(done=total, sources=contents.sources)


def _reuse(part: Part) -> bool:
    try:
        # The time of the last use decides what is pruned.
        os.utime(part_path(part))
    except FileNotFoundError:
        return False
    return True


def _folder() -> Path:
    return Path(settings.DATA_DIR, "passports", "dossiers")


def part_path(part: Part) -> Path:
    return _folder() / f"{part.key}.pdf"


def pdf_path(dossier: Dossier) -> Path:
    return _folder() / f"{dossier.uuid}.pdf"


def prune_dossiers() -> None:
    oldest = timezone.now() - KEPT_FOR
    # Even a delete that finds nothing would wait for SQLite's write lock.
    if (old := Dossier.objects.filter(asked_at__lt=oldest)).exists():
        old.delete()
    for path in _folder().glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < oldest.timestamp():
                path.unlink()
