import json
from functools import cached_property
from typing import Any, Self

from django.db import models

from maintenance.accounts.models import District
from maintenance.base.models import AppendOnly
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Unit

# What can be entered besides a bench check.
MOVES = {
    "repair": phrase("Taken in for repair"),
    "stock": phrase("Put into stock"),
    "written_off": phrase("Written off"),
    "code_written": phrase("Code written anew"),
    "made": phrase("Date of manufacture"),
    "checked": phrase("Bench check, from the paper journal"),
    "verified": phrase("Verification"),
}
ENTRY_TYPES = MOVES | {"bench": phrase("Bench check")}
VOID = "void"


class BenchNorm(models.Model):
    """One line of a model's ТУ, typed by the workshop. With no limits it is answered yes or no."""

    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    model_key = models.TextField()
    parameter = models.CharField(max_length=text_limits.BENCH_PARAMETER)
    unit = models.CharField(max_length=text_limits.LABEL, blank=True)
    # Decimals as text: SQLite would keep floats.
    least = models.CharField(max_length=32, blank=True)
    most = models.CharField(max_length=32, blank=True)


class UnitEntryQuerySet(ScopedQuerySet["UnitEntry"]):
    def standing(self) -> Self:
        """Neither a withdrawal nor withdrawn."""
        return self.filter(replaces=None, replaced_by=None)


class UnitEntry(AppendOnly):
    """One numbered entry of a unit's ledger, chained as a point's entries are."""

    DISTRICT_PATH = "unit__district"

    uuid = models.UUIDField(unique=True)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="entries", db_index=False)
    number = models.PositiveIntegerField()
    type = models.CharField(max_length=16)
    day = models.DateField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    text = models.TextField()
    hash = models.CharField(max_length=64)

    objects = UnitEntryQuerySet.as_manager()

    is_new = False

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["unit", "number"], name="entry_number_in_units_ledger")
        ]

    @cached_property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body

    @property
    def successor(self) -> "UnitEntry | None":
        """The entry that voids this one. Select `replaced_by` with a list of entries."""
        return getattr(self, "replaced_by", None)

    @property
    def caption(self) -> str:
        return f"{self.unit}: {ENTRY_TYPES.get(self.type, phrase('Entry voided'))}, {show(self.day)}"
