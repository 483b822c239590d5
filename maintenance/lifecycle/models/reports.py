from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, User
from maintenance.base.models import is_withdrawn
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Defect, DefectState
from maintenance.norms import text_limits
from maintenance.registry.models import Point

TITLE = _("Driver's report")


class Severity(models.TextChoices):
    """§7.2 and §7.3 of the driver's manual."""

    GLITCH = "glitch", _("Сбой: it worked again after switching back or a restart")
    FAILURE = "failure", _("Отказ: it stayed off to the end of the trip")


class ReportCause(models.TextChoices):
    TRACKSIDE = "trackside", _("Trackside equipment")
    ONBOARD = "onboard", _("Equipment on board")
    DATABASE = "database", _("The locomotives' database")
    NOT_FOUND = "not_found", _("No cause was found")


class StandingReports(models.Manager["CrewReport"]):
    def get_queryset(self) -> ScopedQuerySet["CrewReport"]:
        return ScopedQuerySet["CrewReport"](self.model, using=self._db).filter(~is_withdrawn())

    def visible_to(self, user: User) -> ScopedQuerySet["CrewReport"]:
        return self.get_queryset().visible_to(user)


class CrewReport(models.Model):
    """What a driver reported of SAUT, and how its investigation ended."""

    uuid = models.UUIDField(unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    day = models.DateField()
    time = models.TimeField(null=True)
    train = models.CharField(max_length=text_limits.TRAIN)
    locomotive = models.CharField(max_length=text_limits.LOCOMOTIVE)
    # The same however the series and the number were typed.
    locomotive_key = models.TextField()
    signal = models.CharField(max_length=text_limits.NAME, blank=True)
    km = models.CharField(max_length=text_limits.KM, blank=True)
    description = models.TextField()
    severity = models.CharField(max_length=8, choices=Severity)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    point = models.ForeignKey(
        Point, models.PROTECT, null=True, related_name="crew_reports", verbose_name=_("Point")
    )
    # Blank while it is being investigated.
    cause = models.CharField(max_length=16, choices=ReportCause, blank=True)
    conclusion = models.TextField(_("Conclusion"), blank=True)
    defect = models.ForeignKey(Defect, models.PROTECT, null=True, related_name="+")

    objects = StandingReports()
    with_withdrawn = ScopedQuerySet["CrewReport"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["district", "day"])]

    def __str__(self) -> str:
        return f"{self.locomotive}, {self.day:%d.%m.%Y}"

    @property
    def caption(self) -> str:
        return f"{TITLE}: {self}"

    @property
    def standing_defect(self) -> Defect | None:
        """A defect that was withdrawn leaves the report free for another point, or another defect."""
        return self.defect if self.defect and self.defect.state != DefectState.WITHDRAWN else None
