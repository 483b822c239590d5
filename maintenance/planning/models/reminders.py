from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Railway, User


class MessageKind(models.TextChoices):
    DIGEST = "digest", _("Daily digest")
    ALERT = "alert", _("Urgent")
    COMMENT = "comment", _("Comment")
    SIGNING = "signing", _("Signatures")
    PLAN = "plan", _("Plan-graph")


class MessageQuerySet(models.QuerySet["Message"]):
    def visible_to(self, user: User) -> Self:
        """One's own. Whoever moves to another district leaves the old one's messages behind."""
        return self.filter(recipient=user, district=user.district_id, railway=user.railway_id)

    def unread(self) -> Self:
        return self.filter(read_at=None)


class Message(models.Model):
    """A letter in a person's inbox, worded in their language when it was written."""

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    # The recipient's scope at the time.
    district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+", db_index=False)
    railway = models.ForeignKey(Railway, models.PROTECT, null=True, related_name="+", db_index=False)
    kind = models.CharField(max_length=8, choices=MessageKind)
    # What it is about, such as a digest's day. A person gets one message for each.
    about = models.CharField(max_length=64)
    subject = models.TextField()
    # A list of `inbox.Section`.
    sections: Any = models.JSONField()
    written_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True)

    objects = MessageQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recipient", "kind", "about"], name="one_message")]
        indexes = [models.Index(fields=["recipient"], condition=Q(read_at=None), name="unread_messages")]
