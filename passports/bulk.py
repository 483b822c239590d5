"""The passports of a station or a district as one ZIP, printed in the background.

Each job prints for a few seconds and queues the next, so alerts and digests that were queued meanwhile go
first. A finished passport is on disk before its row says so, and is not printed again after a restart.
"""

import shutil
import time
import zipfile
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.files import atomic_write
from maintenance.base.jobs import queue
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Point, Station
from passports.cabinets import catch_up, state_now, with_cabinet_state
from passports.file_names import unused_path
from passports.models import Bundle, BundleItem, BundleState, CabinetState, Printout
from passports.passport import Passport
from passports.printing import printed, ready_to_print
from passports.span import WHOLE, Span

SLICE_SECONDS = 5.0
MOST_ATTEMPTS = 5
MOST_UNFINISHED = 5
KEPT_FOR = timedelta(days=14)


def ask_for_bundle(
    *,
    by: User,
    district: District,
    origin: str,
    station: Station | None = None,
    span: Span = WHOLE,
    only_outdated: bool = False,
) -> tuple[Bundle, bool]:
    """The bundle and whether it is new: asking again for what is still being printed starts nothing."""
    require(by, Role.READER, district.pk)
    if station and station.district_id != district.pk:
        raise Invalid({"station": phrase("The station belongs to another district.")})
    ids = _points_to_print(district, station, only_outdated)
    wish: dict[str, object] = {"asked_by": by, "district": district, "station": station}
    wish |= {"only_outdated": only_outdated, "since": span.since, "until": span.until, "origin": origin}
    with transaction.atomic():
        # So that a double tap finds the first tap's bundle.
        User.objects.select_for_update(no_key=True).get(pk=by.pk)
        running = Bundle.objects.filter(
            asked_by=by, finished_at=None, job__isnull=False, job__finished_at=None
        )
        if same := running.filter(**wish).first():
            return same, False
        if running.count() >= MOST_UNFINISHED:
            cause = phrase("You have %(most)s ZIPs being printed. Wait for one.", most=MOST_UNFINISHED)
            raise Conflict({"bundle": cause})
        bundle = Bundle.objects.create(total=len(ids), **wish)
        BundleItem.objects.bulk_create([BundleItem(bundle=bundle, point_id=pk) for pk in ids], batch_size=500)
        _queue_slice(bundle)
    return bundle, True


def _points_to_print(district: District, station: Station | None, only_outdated: bool) -> list[int]:
    points: QuerySet[Point] = (station or district).points.filter(retired_on=None, project=False)
    if not points.exists():
        raise Invalid({"station" if station else "district": phrase("There are no points in service here.")})
    if only_outdated:
        catch_up(points)
        points = with_cabinet_state(points).exclude(cabinet_state=CabinetState.CURRENT)
    ids = list(points.order_by("station__sort_key", "sort_key").values_list("pk", flat=True))
    if not ids:
        raise Invalid({"only_outdated": phrase("Every cabinet here has a current printout.")})
    return ids


def _queue_slice(bundle: Bundle) -> None:
    bundle.slice += 1
    bundle.job = queue(
        "passports:print_bundle",
        key=f"passports:{bundle.uuid}:{bundle.slice}",
        most_attempts=MOST_ATTEMPTS,
        bundle_id=bundle.pk,
        number=bundle.slice,
    )
    bundle.save(update_fields=["slice", "job"])


def print_slice(bundle_id: int, number: int) -> None:
    bundle = Bundle.objects.filter(pk=bundle_id, slice=number, finished_at=None).first()
    if bundle is None:
        return
    ends_at = time.monotonic() + SLICE_SECONDS
    while item := bundle.items.filter(printout=None).order_by("pk").first():
        _print(bundle, item)
        if time.monotonic() >= ends_at:
            with transaction.atomic():
                _queue_slice(bundle)
            return
    pack(bundle)


def _print(bundle: Bundle, item: BundleItem) -> None:
    point = ready_to_print(Point.objects.all()).get(pk=item.point_id)
    items, progress = bundle.items.filter(pk=item.pk, printout=None), Bundle.objects.filter(pk=bundle.pk)
    # The request had no time to compare every cabinet.
    if bundle.only_outdated and state_now(point) == CabinetState.CURRENT:
        with transaction.atomic():
            progress.update(total=F("total") - items.delete()[0])
        return
    printout, pdf = printed(Passport(point, bundle.span), bundle.origin)
    # A copy, because the cache may be pruned before the ZIP is packed.
    with atomic_write(part_path(bundle, printout)) as file:
        file.write(pdf)
    with transaction.atomic():
        progress.update(done=F("done") + items.update(printout=printout))


def pack(bundle: Bundle) -> None:
    taken: set[str] = set()
    # PDFs are compressed already, so they are stored as they are.
    with atomic_write(zip_path(bundle)) as file, zipfile.ZipFile(file, "w") as archive:
        for printout in printouts_in(bundle).order_by("point__station__sort_key", "point__sort_key"):
            name = unused_path(printout.particulars["station"], printout.particulars["point"], taken)
            archive.write(part_path(bundle, printout), name)
    Bundle.objects.filter(pk=bundle.pk).update(finished_at=timezone.now())
    shutil.rmtree(_folder(bundle) / "parts", ignore_errors=True)


def printouts_in(bundle: Bundle) -> QuerySet[Printout]:
    return Printout.objects.filter(pk__in=bundle.items.values("printout"))


def require_ready(bundle: Bundle) -> None:
    if bundle.state != BundleState.READY:
        raise Conflict({"bundle": phrase("The ZIP is not ready.")})


def _folder(bundle: Bundle) -> Path:
    return Path(settings.DATA_DIR, "passports", "bundles", str(bundle.uuid))


def part_path(bundle: Bundle, printout: Printout) -> Path:
    return _folder(bundle) / "parts" / f"{printout.uuid}.pdf"


def zip_path(bundle: Bundle) -> Path:
    return _folder(bundle) / "passports.zip"


def prune_bundles() -> None:
    for bundle in Bundle.objects.filter(asked_at__lt=timezone.now() - KEPT_FOR):
        shutil.rmtree(_folder(bundle), ignore_errors=True)
        bundle.delete()


def drop_bundles_of(*, stations: Sequence[Station]) -> None:
    """When they are transferred: their former district must not download their passports any more."""
    holding = BundleItem.objects.filter(point__station__in=stations).values("bundle")
    for bundle in Bundle.objects.filter(Q(pk__in=holding) | Q(station__in=stations)):
        transaction.on_commit(partial(shutil.rmtree, _folder(bundle), ignore_errors=True))
        bundle.delete()
