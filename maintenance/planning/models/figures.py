"""What the figures are counted from: caches of the ledgers, kept by `recount.py`."""

from typing import Any

from django.db import models

from maintenance.accounts.models import District
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Defect
from maintenance.registry.models import Point


class Term(models.Model):
    """One time that a card was due on a point. See `terms.py`."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="+")
    district = models.ForeignKey(District, models.CASCADE, related_name="+", db_index=False)
    card = models.PositiveSmallIntegerField()
    due_on = models.DateField()
    done_on = models.DateField(null=True)
    # The earlier of the two: the day on which the term was met or missed.
    decided_on = models.DateField()
    on_time = models.BooleanField()
    # The district whose `TermCount` holds it. After a transfer the next recount moves it over.
    counted_in = models.BigIntegerField(null=True)

    objects = ScopedQuerySet["Term"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["district", "decided_on"]),
            # The order of the list, in a district and for those who see more than one.
            models.Index(fields=["district", "on_time", "due_on", "id"]),
            models.Index(fields=["on_time", "due_on", "id"]),
        ]


class TermCount(models.Model):
    """A district's terms of one card on one day, or in one month. See `term_counts.py`."""

    district = models.ForeignKey(District, models.CASCADE, related_name="+", db_index=False)
    is_month = models.BooleanField()
    day = models.DateField()
    card = models.PositiveSmallIntegerField()
    terms = models.IntegerField()
    on_time = models.IntegerField()
    # Of the terms, those that count only once their day has ended.
    undone = models.IntegerField()

    objects = ScopedQuerySet["TermCount"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["is_month", "day", "district", "card"], name="one_term_count")
        ]


class DefectModels(models.Model):
    """The generator models of a defect. See `suspect_models.py`."""

    defect = models.OneToOneField(Defect, models.CASCADE, primary_key=True, related_name="kept_models")
    # What they were worked out from. They hold while that is the same.
    grounds = models.CharField(max_length=64)
    names: Any = models.JSONField()


class Arrear(models.Model):
    """The days at whose end a card is overdue on a point, unless that is switched off.

    A card that is still to be done has one ahead of time, so that none has to be added as the days go by.
    """

    point = models.ForeignKey(Point, models.CASCADE, related_name="+")
    district = models.ForeignKey(District, models.CASCADE, related_name="+", db_index=False)
    card = models.PositiveSmallIntegerField()
    due_on = models.DateField()
    first_day = models.DateField()
    # The day of the pass or of the point's retirement, which is no longer one of them.
    ended_on = models.DateField(null=True)

    objects = ScopedQuerySet["Arrear"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["district", "due_on", "id"]),
            models.Index(fields=["due_on", "id"]),
            # For those that lasted on a given day, among ten years' worth.
            models.Index(fields=["ended_on", "first_day"]),
        ]


class Downtime(models.Model):
    """From a point's switch-off to its switch-on."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="+")
    district = models.ForeignKey(District, models.CASCADE, related_name="+")
    off_at = models.DateTimeField()
    on_at = models.DateTimeField(null=True)
    # The same in the district's days.
    off_on = models.DateField()
    back_on = models.DateField(null=True)
    reason = models.TextField()

    objects = ScopedQuerySet["Downtime"].as_manager()


class Counted(models.Model):
    """How much of a point's ledger, and of its railway's orders, its counted rows take in."""

    point = models.OneToOneField(Point, models.CASCADE, primary_key=True, related_name="counted")
    last_entry = models.PositiveIntegerField(default=0)
    orders = models.PositiveIntegerField(default=0)
