"""What passports need done now and then, with nobody asking."""

from django.utils import timezone

from maintenance.base.jobs import queue
from maintenance.registry.models import Point
from passports import shelf
from passports.bulk import prune_bundles
from passports.cabinets import catch_up

EVERY_SECONDS = 15 * 60


def queue_housekeeping() -> None:
    slot = int(timezone.now().timestamp()) // EVERY_SECONDS
    queue("passports.housekeeping.keep_house", key=f"passports:housekeeping:{slot}")


def keep_house() -> int:
    prune_bundles()
    shelf.prune()
    return catch_up(Point.objects.all(), most=None)
