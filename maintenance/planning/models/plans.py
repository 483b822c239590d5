from typing import Any
from uuid import uuid4

from django.db import models
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS, Card
from maintenance.planning.models.decisions import Absence, Postponement
from maintenance.registry.models import Point


class Plan(models.Model):
    """Says that a district's year is planned. The work itself is in `PlanItem`, which runs across years."""

    district = models.ForeignKey(District, models.PROTECT, related_name="plans", db_index=False)
    year = models.PositiveSmallIntegerField()
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()

    objects = ScopedQuerySet["Plan"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["district", "year"], name="one_plan_for_a_year")]


class PlanItem(models.Model):
    """One card at one point on one day. Whether it is done is read from the ledger: see `progress.py`."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    card = models.PositiveSmallIntegerField()
    planned_on = models.DateField()
    # For a repeat, the period after the planned visit before it. Empty if no due date is known.
    due_on = models.DateField(null=True)
    # A pass counts for this item from this day, and on that day only after this place in the ledger.
    counts_from = models.DateField()
    counts_after = models.PositiveIntegerField(default=0)

    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # While an absence decides the assignee: that absence, and whom a supervisor had chosen, if anybody.
    absence = models.ForeignKey(Absence, models.PROTECT, null=True, related_name="+", db_index=False)
    instead_of = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    postponement = models.ForeignKey(
        Postponement, models.PROTECT, null=True, related_name="+", db_index=False
    )
    moved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    moved_from = models.DateField(null=True)
    reason = models.CharField(max_length=text_limits.REASON, blank=True)
    changed_at = models.DateTimeField(default=timezone.now)

    objects = ScopedQuerySet["PlanItem"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["district", "planned_on"]),
            models.Index(fields=["point", "planned_on"]),
            # For the version of a district's plan.
            models.Index(fields=["district", "changed_at"]),
        ]

    @property
    def card_info(self) -> Card:
        return CARDS[self.card]

    @property
    def chosen_id(self) -> int | None:
        """Whom a supervisor gave it to, whoever stands in for them."""
        return self.instead_of_id if self.absence_id else self.assignee_id

    @property
    def permission(self) -> str:
        return self.postponement.permission if self.postponement else ""

    @property
    def is_kept(self) -> bool:
        """A person decided on it, so making the plan again leaves it, unless its person has no stand-in."""
        return bool((self.assignee_id and self.chosen_id) or self.moved_by_id)


class DistrictDay(models.Model):
    """A district's own day off or working day, against the national calendar."""

    district = models.ForeignKey(District, models.PROTECT, related_name="own_days", db_index=False)
    day = models.DateField()
    working = models.BooleanField()

    objects = ScopedQuerySet["DistrictDay"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["district", "day"], name="one_row_for_a_day")]


class DistrictTimes(models.Model):
    """A district's own times, in place of the defaults of `work_times.py`."""

    district = models.OneToOneField(District, models.PROTECT, primary_key=True, related_name="own_times")
    # By the card's number.
    minutes: Any = models.JSONField()
    day_minutes = models.PositiveSmallIntegerField()
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    set_at = models.DateTimeField()


class CalendarFeed(models.Model):
    """The secret in the address of a person's calendar. Only its hash is stored."""

    owner = models.OneToOneField(User, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"iCalendar ({self.owner.login})"
