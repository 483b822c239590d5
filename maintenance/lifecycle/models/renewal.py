from typing import Any

from django.db import models
from django.db.models import Q

from maintenance.accounts.models import District
from maintenance.base.scope import ScopedQuerySet
from maintenance.registry.models import Point

FINISHED = ("telegram", "cancelled", "retired")


class Renewal(models.Model):
    """The case of one point's change to ГПУ generators. Each step is an entry of the point's ledger."""

    uuid = models.UUIDField(unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="renewals")
    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=16)
    # The last one that stands, and its day: see `renewal.follow_steps`.
    step = models.CharField(max_length=16)
    day = models.DateField()
    # What the Ведомость gives: see `renewal_design.read_design`.
    design: Any = models.JSONField(null=True)

    objects = ScopedQuerySet["Renewal"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["point"], condition=~Q(step__in=FINISHED), name="one_renewal_at_a_time"
            )
        ]
