"""A person's order for a station's dossier. It may be deleted at any time, and is then printed again."""

from datetime import date
from uuid import uuid4

from django.db import models

from maintenance.accounts.models import User
from maintenance.base.models import Job, JobState
from maintenance.registry.models import Station
from passports.models.printouts import Spanned


class Dossier(Spanned):
    """It holds what that person may see, so nobody else is given it."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    station = models.ForeignKey(Station, models.CASCADE, related_name="+")
    # Where the passports' QR codes lead: a worker has no request to learn it from.
    origin = models.TextField()
    asked_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    asked_at = models.DateTimeField()
    # The slice of the work that is next or under way, and its job.
    slice = models.PositiveIntegerField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField()
    # A digest of all that its file says. Blank until that is on disk.
    sources = models.CharField(max_length=64, blank=True)

    @property
    def is_ready(self) -> bool:
        return bool(self.sources)

    @property
    def has_failed(self) -> bool:
        return not self.is_ready and (self.job is None or self.job.state == JobState.FAILED)

    @property
    def asked_on(self) -> date:
        return self.station.district.local(self.asked_at).date()
