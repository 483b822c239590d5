"""The object that an address names, if the person may see it. Pages and REST share these."""

from uuid import UUID

from django.shortcuts import get_object_or_404

from maintenance.accounts.models import User
from maintenance.checks.models import Record
from maintenance.registry.models import Point


def point_or_404(user: User, pk: int) -> Point:
    points = Point.objects.visible_to(user).select_related("station__crew", "district__railway")
    return get_object_or_404(points.prefetch_related("revisions"), pk=pk)


def record_or_404(user: User, uuid: UUID) -> Record:
    related = ("point__station", "point__district", "snapshot", "replaced_by", "replaces")
    return get_object_or_404(Record.objects.visible_to(user).select_related(*related), uuid=uuid)
