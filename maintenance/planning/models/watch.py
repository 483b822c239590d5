"""The watch list: a cache of what `norms.drift` finds in the ledgers, kept by `recount.py`."""

from functools import cached_property

from django.db import models

from maintenance.accounts.models import District
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Record
from maintenance.norms.drift import KINDS, Concern, stored_concern
from maintenance.norms.series import Series
from maintenance.registry.models import Point


class Watch(models.Model):
    """A value that is in norm, but drifts or has jumped. Select `record__snapshot` with a list of them."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="watches")
    district = models.ForeignKey(District, models.CASCADE, related_name="+")
    # It holds the value's last reading.
    record = models.ForeignKey(Record, models.CASCADE, related_name="+")
    key = models.CharField(max_length=100)
    # A `Concern` as JSON. The next two columns repeat parts of it for queries.
    facts = models.TextField()
    kind = models.CharField(max_length=8)
    next_check_on = models.DateField(null=True)

    objects = ScopedQuerySet["Watch"].as_manager()

    @cached_property
    def concern(self) -> Concern:
        return stored_concern(self.facts)

    @property
    def name(self) -> str:
        return self.record.sheet.name_of(self.key)

    @property
    def kind_label(self) -> str:
        return str(KINDS[self.kind])

    @property
    def unit(self) -> str:
        return self.record.sheet.fields[self.key].symbol

    @property
    def why(self) -> str:
        follows_supply = Series(self.record.sheet, self.key).follows_supply
        return self.concern.in_words(self.unit, follows_supply=follows_supply)
