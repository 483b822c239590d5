import secrets
from functools import cache
from typing import Self
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.norms.typed import undirected

NUMBERED = Q(number__isnull=False)


class AppendOnly(models.Model):
    """A row that is never changed or deleted. `append_only.py` has the database enforce it."""

    # The exception: its `district_id` only says who may see it, and goes with a transferred station.
    FOLLOWS_ITS_STATION = False

    class Meta:
        abstract = True


class Change(models.Model):
    """One object was created or changed: a row of the change feed."""

    type = models.CharField(max_length=32)
    object_id = models.CharField(max_length=64)
    # No foreign key: this app stands below the one that knows districts.
    district_id = models.BigIntegerField()
    # Given after the row has committed. Paging by id would skip the rows that commit late.
    number = models.BigIntegerField(null=True)
    # Filled in with the number, so that a railway reads one index and not one for each district.
    railway_id = models.BigIntegerField(null=True)

    class Meta:
        # Partial, so that a writer adds to one index only.
        constraints = [models.UniqueConstraint(fields=["number"], condition=NUMBERED, name="change_number")]
        indexes = [
            models.Index(fields=["district_id", "id"], condition=Q(number=None), name="change_waiting"),
            models.Index(fields=["district_id", "number"], condition=NUMBERED, name="change_of_district"),
            models.Index(fields=["railway_id", "number"], condition=NUMBERED, name="change_of_railway"),
        ]


def random_epoch() -> str:
    return secrets.token_hex(6)


class FeedHead(models.Model):
    """The feed's one row of state. Whoever numbers changes holds its lock."""

    ONLY = 1

    epoch = models.CharField(max_length=12, default=random_epoch)
    last_number = models.BigIntegerField(default=0)


class Withdrawal(AppendOnly):
    """Something that is kept outside the ledgers was entered in error. It stays, and counts no more."""

    uuid = models.UUIDField(unique=True)
    # The `uuid` of what is withdrawn.
    subject = models.UUIDField(unique=True)
    # For a defect's closing, which has no row of its own: the defect's `uuid`.
    part_of = models.UUIDField(null=True)
    reason = models.CharField(max_length=text_limits.REASON)
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    is_new = False


@cache
def is_withdrawn() -> models.Exists:
    """For a query of rows that have a `uuid`."""
    return models.Exists(Withdrawal.objects.filter(subject=models.OuterRef("uuid")))


class AttachmentQuerySet(ScopedQuerySet["Attachment"]):
    def standing(self) -> Self:
        return self.filter(~is_withdrawn())


class Attachment(AppendOnly):
    """A photo or a PDF that belongs to a record, a defect or the like. `attachments.py` keeps the bytes."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    district_id = models.BigIntegerField()
    subject_type = models.CharField(max_length=32)
    subject_id = models.CharField(max_length=64)
    name = models.CharField(max_length=text_limits.FILE_NAME)
    media_type = models.CharField(max_length=32)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    objects = AttachmentQuerySet.as_manager()

    DISTRICT_PATH = "district_id"
    FOLLOWS_ITS_STATION = True
    is_new = False

    class Meta:
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    @property
    def caption(self) -> str:
        # A name that an earlier release stored may hold direction controls.
        return undirected(self.name)

    @property
    def is_image(self) -> bool:
        return self.media_type.startswith("image/")


class JobState(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(models.Model):
    """Background work that must not be lost. See `jobs.py`."""

    key = models.CharField(max_length=200, unique=True)
    function = models.CharField(max_length=200)
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=8, choices=JobState, default=JobState.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    # Empty for a job that is tried until it succeeds.
    most_attempts = models.PositiveIntegerField(null=True)
    # No worker may take the job before this: the end of a back-off, or of a running job's lease.
    free_at = models.DateTimeField()
    resent_at = models.DateTimeField(null=True)
    steps_done = models.PositiveIntegerField(default=0)
    steps = models.PositiveIntegerField(null=True)
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)
    queued_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True, db_index=True)
