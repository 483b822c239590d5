from django.db import models
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.base.models import AppendOnly
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Record


class Signed(AppendOnly):
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The person's name and position on the day.
    signature = models.JSONField()
    at = models.DateTimeField(default=timezone.now)

    FOLLOWS_ITS_STATION = True

    class Meta:
        abstract = True


class Countersignature(Signed):
    """A supervisor has read the record. The evidence is its `checks.Signature`; this row serves queries."""

    record = models.OneToOneField(Record, models.PROTECT, related_name="countersignature")

    objects = ScopedQuerySet["Countersignature"].as_manager()


class Comment(Signed):
    uuid = models.UUIDField(unique=True)
    record = models.ForeignKey(Record, models.PROTECT, related_name="comments")
    text = models.TextField()
    # A supervisor sends the record back to its authors with it.
    returns = models.BooleanField(default=False)

    objects = ScopedQuerySet["Comment"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["district"], condition=models.Q(returns=True), name="comment_returns")
        ]
