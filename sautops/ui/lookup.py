"""The object that an address names, if the person may see it. Pages and REST share these."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from maintenance.accounts.models import User
from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, Entry, EntryType, Record
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.withdrawing import Subject, find_subject
from maintenance.planning.models import Trip
from maintenance.registry.models import Point, Unit
from maintenance.registry.unit_lists import units_ever_named


def point_or_404(user: User, pk: int) -> Point:
    points = Point.objects.visible_to(user).select_related("station__crew", "district__railway")
    return get_object_or_404(points.prefetch_related("revisions"), pk=pk)


def record_or_404(user: User, uuid: UUID) -> Record:
    related = ("point__station", "point__district", "snapshot", "replaced_by", "replaces")
    return get_object_or_404(Record.objects.visible_to(user).select_related(*related), uuid=uuid)


def defect_or_404(user: User, uuid: UUID) -> Defect:
    related = (
        "point__station",
        "district",
        "record__snapshot",
        "closing_record",
        "responsible",
        "opened_by",
        "merged_into",
    )
    return get_object_or_404(Defect.objects.visible_to(user).select_related(*related), uuid=uuid)


def unit_or_404(user: User, pk: int) -> Unit:
    unit: Unit = get_object_or_404(units_ever_named(user), pk=pk)
    return unit


def renewal_or_404(user: User, uuid: UUID) -> Renewal:
    return get_object_or_404(
        Renewal.objects.visible_to(user).select_related("point__station", "district"), uuid=uuid
    )


def subject_or_404(user: User, uuid: UUID) -> Subject:
    """Anything that can be withdrawn."""
    if subject := find_subject(user, uuid):
        return subject
    raise Http404


def attachment_or_404(user: User, uuid: UUID) -> Attachment:
    return get_object_or_404(Attachment.objects.visible_to(user), uuid=uuid)


# What a file may be attached to: the rows of each type that a person sees, and the field of their public id.
ATTACHMENT_SUBJECTS: dict[str, tuple[Callable[[User], QuerySet[Any]], str]] = {
    "record": (Record.objects.visible_to, "uuid"),
    "event": (lambda user: Entry.objects.visible_to(user).filter(type=EntryType.EVENT), "uuid"),
    "defect": (Defect.objects.visible_to, "uuid"),
    "trip": (Trip.objects.visible_to, "uuid"),
    "point": (Point.objects.visible_to, "pk"),
}


def attachment_subject(user: User, subject_type: str, subject_id: str) -> Model | None:
    """None if the person sees no such thing."""
    with suppress(KeyError, ValueError, ValidationError):
        rows, id_field = ATTACHMENT_SUBJECTS[subject_type]
        return rows(user).filter(**{id_field: subject_id}).first()
    return None
