import json
import uuid
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, District, User, external_id_field
from maintenance.base.models import AppendOnly, is_withdrawn
from maintenance.base.named import Named
from maintenance.base.scope import ScopedQuerySet, Viewer
from maintenance.norms import ordinates, text_limits
from maintenance.norms.spec import KINDS, SYSTEMS, Spec, stored_spec
from maintenance.norms.words import show


class StandingStations(models.Manager["Station"]):
    def get_queryset(self) -> ScopedQuerySet["Station"]:
        return ScopedQuerySet(self.model, using=self._db).filter(withdrawn=False)

    def visible_to(self, user: Viewer) -> ScopedQuerySet["Station"]:
        return self.get_queryset().visible_to(user)


class Station(Named):
    district = models.ForeignKey(
        District, models.PROTECT, related_name="stations", verbose_name=_("District")
    )
    name = models.CharField(_("Name"), max_length=text_limits.NAME)
    line = models.CharField(_("Line"), max_length=text_limits.NAME, blank=True)
    order = models.IntegerField(_("Order along the line"), null=True, blank=True)
    crew = models.ForeignKey(
        Crew, models.PROTECT, null=True, blank=True, related_name="stations", verbose_name=_("Crew")
    )
    # See `norms.esr`.
    esr_code = models.CharField(_("ESR code"), max_length=6, blank=True, default="", db_default="")
    external_id = external_id_field()
    # The import that made it was undone. It is kept for the ledgers of its withdrawn points.
    withdrawn = models.BooleanField(default=False, editable=False)

    objects = StandingStations()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["district", "search_key"],
                condition=Q(withdrawn=False),
                name="station_name_in_district",
            )
        ]


class TransferQuerySet(models.QuerySet["Transfer"]):
    def visible_to(self, user: Viewer) -> Self:
        """Both parties keep the act, and it goes on with the station."""
        ids = user.district_ids
        if ids is None:
            return self.all()
        return self.filter(Q(former__in=ids) | Q(district__in=ids) | Q(station__district__in=ids))


class Transfer(AppendOnly):
    """A station changed district. Each of its points has an entry that names this `uuid`."""

    uuid = models.UUIDField(unique=True)
    station = models.ForeignKey(Station, models.PROTECT, related_name="transfers")
    former = models.ForeignKey(District, models.PROTECT, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    effective_on = models.DateField()
    basis = models.CharField(max_length=text_limits.BASIS)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    # What was handed over, as JSON: see `exchange.transfer.inventory`. The act is printed from it alone.
    text = models.TextField()

    objects = TransferQuerySet.as_manager()

    is_new = False

    @cached_property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body

    @property
    def caption(self) -> str:
        body = self.body
        districts = f"{body['former']['code']} → {body['district']['code']}"
        return f"{body['station']}: {districts}, {show(self.effective_on)}"


class PointQuerySet(ScopedQuerySet["Point"]):
    def visible_to(self, user: Viewer) -> Self:
        return super().visible_to(user).filter(withdrawn=False)


class Point(Named):
    """A trackside point. Whatever shapes its sheets is in its revisions: see `nominal.spec_on`."""

    # Goes on the cabinet's label, and outlives a change of name or server.
    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    station = models.ForeignKey(Station, models.PROTECT, related_name="points", verbose_name=_("Station"))
    # Always the station's; kept here so that scoping needs no join.
    district = models.ForeignKey(District, models.PROTECT, related_name="points")
    name = models.CharField(_("Name"), max_length=text_limits.NAME)
    commissioned_on = models.DateField(_("Commissioned on"), null=True, blank=True)
    direction = models.CharField(_("Direction"), max_length=text_limits.LABEL, blank=True)
    track = models.CharField(_("Track"), max_length=text_limits.LABEL, blank=True)
    # See `norms.ordinates`.
    km = models.CharField(_("Kilometre"), max_length=text_limits.KM, blank=True)
    km_order = models.FloatField(null=True, editable=False)
    span = models.CharField(_("Span"), max_length=text_limits.NAME, blank=True)
    # {card: ISO date} from the paper passport.
    last_checked = models.JSONField(default=dict, blank=True)
    # Of section I of Appendix 3, from the paper passport.
    filled_on = models.DateField(_("Section I filled in on"), null=True, blank=True)
    external_id = external_id_field()

    # Not in service yet: it takes only the checks of commissioning, and nothing falls due.
    project = models.BooleanField(_("Project"), default=False)
    # During a renewal, the nominal data that the point will have, as `Spec.text`.
    planned_spec = models.TextField(blank=True, editable=False)
    # The day from which the generators of `planned_spec` stand on the point.
    rewired_on = models.DateField(null=True, editable=False)

    # These follow from the ledger, and only `checks` writes them.
    system = models.CharField(_("System"), max_length=8, editable=False)
    kind = models.CharField(_("Purpose of the point"), max_length=16, editable=False)
    # The ledger's length, kept apart from it so that the loss of its last entries shows.
    entry_count = models.PositiveIntegerField(default=0, editable=False)
    family = models.CharField(max_length=16, blank=True, editable=False)
    # Positions of the outer loop or of the inner one, whichever has more.
    most_loops = models.PositiveSmallIntegerField(default=0, editable=False)
    # Rises with each revision, and with each that is withdrawn.
    revision_count = models.PositiveIntegerField(default=0, editable=False)
    # {slot: {"serial": text, "on": ISO date}} of the latest replacement in each slot.
    replaced_generators = models.JSONField(default=dict, editable=False)
    # {slot, model, serial, since, until} of each generator that a replacement put in: see `installed_on`.
    replacements = models.JSONField(default=list, editable=False)
    # It was accepted or renewed on a check of §2 that has since been withdrawn, or corrected into a failure.
    owes_section_2 = models.BooleanField(default=False, editable=False)
    switched_off_at = models.DateTimeField(null=True, editable=False)
    retired_on = models.DateField(null=True, editable=False)
    # The import that made it was undone. It is retired too, and only its ledger is left of it.
    withdrawn = models.BooleanField(default=False, editable=False)

    objects = PointQuerySet.as_manager()

    class Meta:
        constraints = [
            # A new point may take the name of a retired one.
            models.UniqueConstraint(
                fields=["station", "search_key"], condition=Q(retired_on=None), name="point_name_in_station"
            )
        ]
        indexes = [models.Index(fields=["switched_off_at"])]

    def set_keys(self) -> None:
        super().set_keys()
        self.km_order = None if self.kilometre is None else float(self.kilometre)

    @property
    def full_name(self) -> str:
        return f"{self.station.name}, {self.name}"

    @property
    def system_label(self) -> str:
        return str(SYSTEMS[self.system])

    @property
    def kind_label(self) -> str:
        return str(KINDS[self.kind])

    @property
    def kilometre(self) -> Decimal | None:
        return ordinates.kilometres(self.km)

    @property
    def ordinate(self) -> Decimal | str | None:
        return ordinates.as_typed(self.km)

    @property
    def last_checked_on(self) -> dict[int, date]:
        return {int(card): date.fromisoformat(day) for card, day in self.last_checked.items()}


class StandingRevisions(models.Manager["Revision"]):
    def get_queryset(self) -> models.QuerySet["Revision"]:
        return _standing_revisions().all()


@cache
def _standing_revisions() -> models.QuerySet["Revision"]:
    """Built once: a prefetch asks for it for each point, which would cost more than reading the rows."""
    return Revision.with_withdrawn.filter(~is_withdrawn())


class Revision(AppendOnly):
    """A dated, signed change of nominal data. The point's ledger has an entry with the same `uuid`."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="revisions")
    # Empty for the first nominal data and their corrections, which hold for all earlier dates.
    effective_on = models.DateField(null=True)
    basis = models.CharField(max_length=text_limits.BASIS, blank=True)
    # Only what changes: see `norms.revisions`.
    changes: Any = models.JSONField()
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The signer's name and position on the day.
    signature = models.JSONField()
    signed_at = models.DateTimeField(default=timezone.now)

    # The default, so that `point.revisions` never holds a withdrawn one.
    objects = StandingRevisions()
    with_withdrawn = models.Manager["Revision"]()


class SpecSnapshot(AppendOnly):
    """Nominal data exactly as they judged a record. A back-dated revision leaves them as they are."""

    digest = models.CharField(primary_key=True, max_length=32)
    text = models.TextField()

    @cached_property
    def spec(self) -> Spec:
        return stored_spec(self.text)


class UnitKind(models.TextChoices):
    GENERATOR = "generator", _("Generator")
    INDICATOR = "indicator", _("Current indicator")
    INSTRUMENT = "instrument", _("Measuring instrument")


class Condition(models.TextChoices):
    """Where a unit is while it stands on no point."""

    STOCK = "stock", _("In stock")
    REPAIR = "repair", _("In repair")
    WRITTEN_OFF = "written_off", _("Written off")


class Unit(models.Model):
    """A generator, an indicator or an instrument: a model and a serial number within a district."""

    district = models.ForeignKey(District, models.PROTECT, related_name="units", db_index=False)
    kind = models.CharField(max_length=16, choices=UnitKind, default=UnitKind.GENERATOR)
    model = models.CharField(max_length=text_limits.MODEL)
    serial = models.CharField(max_length=text_limits.SERIAL)
    # See `units.unit_key`.
    search_key = models.TextField()
    external_id = external_id_field()

    # These follow from the unit's own ledger and from its placements.
    condition = models.CharField(max_length=16, choices=Condition, default=Condition.STOCK)
    made_on = models.DateField(null=True)
    checked_on = models.DateField(null=True)
    # By the certificate, if its last check was a verification (поверка).
    verified_until = models.DateField(null=True)
    bench_failed = models.BooleanField(default=False)
    code_written_on = models.DateField(null=True)
    bench_due_on = models.DateField(null=True)
    life_ends_on = models.DateField(null=True)
    rewrite_due_on = models.DateField(null=True)
    # Known only from a point's entry that was since withdrawn or corrected: no list shows it.
    withdrawn = models.BooleanField(default=False)
    # With `withdrawn`: it is in another district, and this row only serves its past places here.
    away = models.BooleanField(default=False)

    objects = ScopedQuerySet["Unit"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["district", "search_key"], name="unit_once_in_a_district")
        ]
        indexes = [models.Index(fields=["search_key"], condition=Q(away=True), name="unit_away")]

    def __str__(self) -> str:
        return f"{self.model} № {self.serial}"

    @property
    def is_verified(self) -> bool:
        """Whether it goes to a metrological verification, and not to the workshop's bench."""
        return self.kind == UnitKind.INSTRUMENT or self.verified_until is not None


class Placement(models.Model):
    """A generator stood in a point's slot. It follows from the point's ledger: see `checks.placements`."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="placements")
    slot = models.PositiveSmallIntegerField()
    # Empty if its serial number is not known.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="placements")
    since = models.DateField(null=True)
    until = models.DateField(null=True)
