"""What was printed, and where the paper is. None of it is evidence: that is the ledger."""

from datetime import date
from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import District, User
from maintenance.base.models import Job, JobState
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Entry
from maintenance.registry.models import Point, Station
from passports.span import Span


class Spanned(models.Model):
    since = models.DateField(null=True)
    until = models.DateField(null=True)

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return Span(self.since, self.until)


class Printout(Spanned):
    """One edition of a passport. It is never deleted: paper with its QR code may lie anywhere."""

    DISTRICT_PATH = "point__district"

    uuid = models.UUIDField(default=uuid4, unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="printouts")
    # Of all that it was drawn from. The same sources give the same printout.
    sources = models.CharField(max_length=64, unique=True)
    # The ledger as it stood here tells which records were printed.
    head = models.ForeignKey(Entry, models.PROTECT, related_name="+", db_index=False)
    # The number of the point's last signature then.
    last_signature = models.PositiveIntegerField(default=0)
    # A continuation sheet prints only what the printout before it lacks. Its other fields are of them all.
    continues = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    sheet = models.PositiveSmallIntegerField(default=0)
    # Of what it prints. Printouts with the same fingerprint are as good as each other.
    fingerprint = models.CharField(max_length=64)
    # The part of the fingerprint that is not records: see `Passport.particulars`.
    particulars = models.JSONField()
    # The ids of the records from before its range that it prints as still in force.
    carried = models.JSONField(default=list)
    made_on = models.DateField()
    # When anyone who may confirm it last took it from the site. A program's request does not count.
    taken_at = models.DateTimeField(null=True)

    objects = ScopedQuerySet["Printout"].as_manager()

    def chain(self) -> list["Printout"]:
        """The whole passport, then each continuation sheet up to this one."""
        return [*self.continues.chain(), self] if self.continues else [self]


class Taking(models.Model):
    """When this person last took this printout from the site."""

    printout = models.ForeignKey(Printout, models.CASCADE, related_name="takings", db_index=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["printout", "by"], name="one_taking_by_a_person")]


class CabinetState(models.TextChoices):
    OUTDATED = "outdated", pgettext_lazy("printout", "Out of date")
    UNCONFIRMED = "unconfirmed", pgettext_lazy("printout", "Not confirmed")
    CHECKING = "checking", pgettext_lazy("printout", "Being checked")
    CURRENT = "current", pgettext_lazy("printout", "Current")


class Cabinet(models.Model):
    """The printout that a person says is in a point's cabinet, and how it compared when last checked."""

    point = models.OneToOneField(Point, models.CASCADE, primary_key=True, related_name="cabinet")
    printout = models.ForeignKey(Printout, models.PROTECT, related_name="+")
    placed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    placed_at = models.DateTimeField()

    is_current = models.BooleanField(default=False)
    # It lacks some rows, and all that it does say still holds.
    can_be_continued = models.BooleanField(default=False)
    # The comparison holds until the ledger grows, a name above the point changes, or this day comes.
    checked_entry = models.PositiveIntegerField(default=0)
    checked_signature = models.PositiveIntegerField(default=0)
    checked_names = models.TextField(blank=True)
    check_again_on = models.DateField(null=True)


class BundleState(models.TextChoices):
    PRINTING = "printing", pgettext_lazy("ZIP", "Being printed")
    READY = "ready", pgettext_lazy("ZIP", "Ready")
    FAILED = "failed", pgettext_lazy("ZIP", "Failed")


class Bundle(Spanned):
    """The passports of a district, or of one of its stations, as one ZIP."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    district = models.ForeignKey(District, models.CASCADE, related_name="+")
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    only_outdated = models.BooleanField()
    # Where the QR codes lead: a worker has no request to learn it from.
    origin = models.TextField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    # The slice of the work that is next or under way, and its job.
    slice = models.PositiveIntegerField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)

    objects = ScopedQuerySet["Bundle"].as_manager()

    @property
    def state(self) -> BundleState:
        if self.finished_at:
            return BundleState.READY
        return BundleState.PRINTING if self.job and self.job.state != JobState.FAILED else BundleState.FAILED

    @property
    def place(self) -> str:
        return (self.station or self.district).name

    @property
    def asked_on(self) -> date:
        return self.district.local(self.asked_at).date()


class BundleItem(models.Model):
    bundle = models.ForeignKey(Bundle, models.CASCADE, related_name="items")
    point = models.ForeignKey(Point, models.CASCADE, related_name="+", db_index=False)
    # Set once its file is on disk.
    printout = models.ForeignKey(Printout, models.PROTECT, null=True, related_name="+", db_index=False)
