"""What passports need done now and then, with nobody asking."""

from django.utils import timezone

from maintenance.base.jobs import queue
from maintenance.registry.models import Point
from passports import pdf_cache
from passports.bulk import prune_bundles
from passports.cabinets import catch_up
from passports.dossier.orders import prune_dossiers

EVERY_SECONDS = 15 * 60


def queue_housekeeping() -> None:
    slot = int(timezone.now().timestamp()) // EVERY_SECONDS
    queue("passports:housekeeping", key=f"passports:housekeeping:{slot}")


def keep_house() -> int:
    prune_bundles()
    prune_dossiers()
    pdf_cache.prune()
    return catch_up(Point.objects.all(), most=None)
