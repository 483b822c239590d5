"""What people decide about a plan. A decision is never edited or deleted: one made in error is withdrawn."""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.dates import MONTHS

from maintenance.accounts.models import District, User
from maintenance.base.models import AppendOnly
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.norms.words import show
from maintenance.registry.models import Point

STANDING = Q(withdrawn_at=None)


class Decision(models.Model):
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    entered_at = models.DateTimeField(default=timezone.now)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.CharField(max_length=text_limits.REASON, blank=True)

    class Meta:
        abstract = True


class Approval(Decision):
    """A district's month, approved. Whoever approves it need not have an account."""

    uuid = models.UUIDField(unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="approvals")
    # Its first day.
    month = models.DateField()
    approved_by = models.CharField(max_length=text_limits.NAME)
    position = models.CharField(max_length=text_limits.NAME, blank=True)
    approved_on = models.DateField()

    objects = ScopedQuerySet["Approval"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["district", "month"], condition=STANDING, name="one_approval")
        ]

    def __str__(self) -> str:
        return f"{self.period}: {self.approver}, {show(self.approved_on)}"

    @property
    def approver(self) -> str:
        return f"{self.position} {self.approved_by}".strip()

    @property
    def entered_on(self) -> date:
        return self.district.local(self.entered_at).date()

    @property
    def period(self) -> str:
        return f"{MONTHS[self.month.month]} {self.month.year}"

    @property
    def last_day(self) -> date:
        return self.month + relativedelta(day=31)


class ApprovedItem(AppendOnly):
    """A plan item as it stood when its month was approved."""

    DISTRICT_PATH = "approval__district"

    approval = models.ForeignKey(Approval, models.PROTECT, related_name="items")
    # The item goes on changing, and may be dropped: then this names no row.
    item = models.ForeignKey(
        "PlanItem", models.DO_NOTHING, to_field="uuid", null=True, db_constraint=False, related_name="+"
    )
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    card = models.PositiveSmallIntegerField()
    planned_on = models.DateField()
    due_on = models.DateField(null=True)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    # A pass counts for it after the first day and place in the ledger, and up to the second.
    counts_from = models.DateField()
    counts_after = models.PositiveIntegerField()
    ends_on = models.DateField()
    ends_after = models.PositiveIntegerField()

    objects = ScopedQuerySet["ApprovedItem"].as_manager()

    @property
    def district(self) -> District:
        return self.approval.district


class Postponement(Decision):
    """One check that was put off past its due day. Those put off together share a `uuid`."""

    DISTRICT_PATH = "point__district"

    uuid = models.UUIDField(db_index=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    card = models.PositiveSmallIntegerField()
    due_on = models.DateField()
    moved_from = models.DateField()
    moved_to = models.DateField()
    reason = models.CharField(max_length=text_limits.REASON)
    # Blank only if a program did not give them.
    allowed_by = models.CharField(max_length=text_limits.NAME, blank=True)
    document = models.CharField(max_length=text_limits.BASIS, blank=True)
    # The same check's postponement before this one.
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)

    objects = ScopedQuerySet["Postponement"].as_manager()

    def __str__(self) -> str:
        return f"{show(self.moved_from)} → {show(self.moved_to)}: {self.reason}"

    @property
    def district(self) -> District:
        return self.point.district

    @property
    def permission(self) -> str:
        return ", ".join(filter(None, (self.allowed_by, self.document)))


class Absence(Decision):
    """Days on which a person does no planned work. Its cause is not kept: the whole district reads this."""

    uuid = models.UUIDField(unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="absences")
    person = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    since = models.DateField()
    until = models.DateField()
    stand_in = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = ScopedQuerySet["Absence"].as_manager()

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(since__lte=models.F("until")), name="absence_days")]

    def __str__(self) -> str:
        return f"{self.person.name}, {show(self.since)} – {show(self.until)}"
