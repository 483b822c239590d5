import json
from functools import cached_property
from typing import Any

from django.db import models

from maintenance.accounts.models import District
from maintenance.base.models import AppendOnly
from maintenance.base.scope import ScopedQuerySet
from maintenance.registry.models import Unit


class BenchNorm(models.Model):
    """One line of a model's ТУ, typed by the workshop. With no limits it is answered yes or no."""

    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    model_key = models.TextField()
    parameter = models.CharField(max_length=200)
    unit = models.CharField(max_length=20, blank=True)
    # Decimals as text: SQLite would keep floats.
    least = models.CharField(max_length=32, blank=True)
    most = models.CharField(max_length=32, blank=True)


class UnitEntry(AppendOnly):
    """One numbered entry of a unit's ledger, chained as a point's entries are."""

    DISTRICT_PATH = "unit__district"

    uuid = models.UUIDField(unique=True)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="entries", db_index=False)
    number = models.PositiveIntegerField()
    type = models.CharField(max_length=16)
    day = models.DateField()
    text = models.TextField()
    hash = models.CharField(max_length=64)

    objects = ScopedQuerySet["UnitEntry"].as_manager()

    is_new = False

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["unit", "number"], name="entry_number_in_units_ledger")
        ]

    @cached_property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body
