from datetime import date, datetime
from functools import cached_property
from typing import ClassVar, Self
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.contrib.sessions.models import Session
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.base.models import AppendOnly
from maintenance.base.named import Named
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits

# The railways keep Moscow time, so it serves those who have no district of their own.
RAILWAY_TIME = "Europe/Moscow"
# As the forms of 2003 have it.
FORM_HEADING = "МПС РФ"


def external_id_field() -> "models.CharField[str, str]":
    """See `accounts.external_ids`."""
    return models.CharField(
        _("Id in the railway's systems"),
        max_length=text_limits.EXTERNAL_ID,
        blank=True,
        default="",
        db_default="",
        db_index=True,
    )


class RailwayQuerySet(models.QuerySet["Railway"]):
    def visible_to(self, user: "User") -> Self:
        if user.district:
            return self.filter(pk=user.district.railway_id)
        return self.filter(pk=user.railway_id) if user.railway_id else self.all()


class Railway(Named):
    name = models.CharField(_("Name"), max_length=text_limits.NAME, unique=True)
    heading = models.CharField(
        _("Heading of documents"), max_length=text_limits.NAME, default=FORM_HEADING, db_default=FORM_HEADING
    )
    requires_second_factor = models.BooleanField(
        _("Engineers and administrators must have a second factor"), default=False, db_default=False
    )

    objects = RailwayQuerySet.as_manager()


class District(Named):
    DISTRICT_PATH = "pk"

    railway = models.ForeignKey(Railway, models.PROTECT, related_name="districts", verbose_name=_("Railway"))
    code = models.CharField(_("Code"), max_length=text_limits.DISTRICT_CODE, unique=True)
    name = models.CharField(_("Name"), max_length=text_limits.NAME)
    timezone = models.CharField(_("Time zone"), max_length=64, default=RAILWAY_TIME)

    objects = ScopedQuerySet["District"].as_manager()

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(ZoneInfo(self.timezone))

    def today(self) -> date:
        return self.local(timezone.now()).date()


class Crew(Named):
    district = models.ForeignKey(District, models.PROTECT, related_name="crews", verbose_name=_("District"))
    name = models.CharField(_("Name"), max_length=text_limits.NAME)

    objects = ScopedQuerySet["Crew"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["district", "name"], name="crew_name_in_district")]


class Role(models.TextChoices):
    """In rising order: each role may do all that the ones before it may."""

    READER = "reader", _("Reader")
    MECHANIC = "mechanic", _("Electromechanic")
    SUPERVISOR = "supervisor", _("Supervisor")
    ENGINEER = "engineer", _("Engineer")
    ADMIN = "admin", _("Administrator")


class UserManager(BaseUserManager["User"]):
    def people(self) -> models.QuerySet["User"]:
        """Those who can be given work or be written to: no closed account, and no program's."""
        return self.filter(is_active=True, is_service=False)

    def visible_to(self, user: "User") -> models.QuerySet["User"]:
        """The people whose own scope lies inside the user's."""
        if user.district_id:
            return self.filter(district=user.district_id)
        if user.railway_id:
            return self.filter(Q(railway=user.railway_id) | Q(district__railway=user.railway_id))
        return self.all()


class User(Named, AbstractBaseUser):
    """A person, or with `is_service` a program.

    The role holds in the district, or in the railway's districts, or with neither everywhere.
    """

    USERNAME_FIELD = "login"

    login = models.CharField(
        _("Login"), max_length=text_limits.LOGIN, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("Surname and initials"), max_length=text_limits.NAME)
    position = models.CharField(_("Position"), max_length=text_limits.NAME, blank=True)
    email = models.EmailField(_("E-mail"), blank=True)
    role = models.CharField(_("Role"), max_length=16, choices=Role)
    railway = models.ForeignKey(Railway, models.PROTECT, null=True, blank=True, verbose_name=_("Railway"))
    district = models.ForeignKey(District, models.PROTECT, null=True, blank=True, verbose_name=_("District"))
    crew = models.ForeignKey(
        Crew, models.PROTECT, null=True, blank=True, related_name="members", verbose_name=_("Crew")
    )
    # Read them through `own_crews`.
    supervised_crews = models.ManyToManyField(
        Crew, blank=True, related_name="supervisors", verbose_name=_("Crews that the person answers for")
    )
    language = models.CharField(_("Language"), max_length=8, choices=settings.LANGUAGES, default="ru")
    is_active = models.BooleanField(_("May sign in"), default=True)
    in_directory = models.BooleanField(_("Signs in with the directory's password"), default=False)
    external_id = external_id_field()
    # Set when the account is made, and never changed.
    is_service = models.BooleanField(_("Service account"), default=False, db_default=False)
    # An administrator knows the present one.
    must_change_password = models.BooleanField(default=False, db_default=False)

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(railway=None) | Q(district=None), name="user_has_one_scope")
        ]

    def set_password(self, raw_password: str | None) -> None:
        # Here, so that Django's `changepassword` clears it too.
        self.must_change_password = False
        super().set_password(raw_password)

    @cached_property
    def district_ids(self) -> list[int] | None:
        """The districts where the role holds; None for everywhere."""
        if self.district_id:
            return [self.district_id]
        if self.railway_id:
            return list(District.objects.filter(railway=self.railway_id).values_list("pk", flat=True))
        return None

    @property
    def time_zone(self) -> str:
        return self.district.timezone if self.district else RAILWAY_TIME

    def today(self) -> date:
        return timezone.now().astimezone(ZoneInfo(self.time_zone)).date()

    @cached_property
    def sees_several_zones(self) -> bool:
        """Their pages keep Moscow time unless they have one district, so that is one of the zones."""
        return (
            not self.district_id and District.objects.visible_to(self).exclude(timezone=RAILWAY_TIME).exists()
        )

    def signature(self) -> dict[str, str]:
        """The person as of today. A record keeps this, so a later change of name leaves it as signed."""
        return {"login": self.login, "name": self.name, "position": self.position}


class Token(models.Model):
    """An API token. Only its hash is stored."""

    owner = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(_("Purpose"), max_length=text_limits.NAME)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=16)
    created_at = models.DateTimeField(default=timezone.now)
    used_on = models.DateField(null=True)
    # Empty if the last use was under a release that kept only its day.
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    read_only = models.BooleanField(_("Read only"), default=False, db_default=False)
    # The last day on which it works, by its owner's clock.
    expires_on = models.DateField(_("Last day of use"), null=True)

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def has_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < self.owner.today()


class Device(models.Model):
    """Whose a session is, and what is known of its browser. Backups leave it out. See `devices`."""

    # With no constraint, so that a device's note can never hold up the end of its session.
    session = models.OneToOneField(
        Session, models.CASCADE, primary_key=True, db_constraint=False, related_name="device"
    )
    person = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=100, blank=True)
    signed_in_at = models.DateTimeField()
    seen_at = models.DateTimeField(default=timezone.now)


class SecondFactor(models.Model):
    """The secret that a person's authenticator app shares. See `second_factor`."""

    person = models.OneToOneField(User, models.CASCADE, related_name="+")
    secret = models.CharField(max_length=64)
    # Of the last code that was taken. No code of this interval of time, or an earlier one, is taken again.
    last_step = models.BigIntegerField()
    created_at = models.DateTimeField(default=timezone.now)


class RecoveryCode(models.Model):
    """One that has not been used. Only its hash is stored."""

    factor = models.ForeignKey(SecondFactor, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)


class PasswordAttempt(models.Model):
    """A recent wrong password or code, or one that is being checked. See `attempts`."""

    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now)


class SavedForm(models.Model):
    """A page's form that has created something. See `saved_forms`."""

    by = models.ForeignKey(User, models.CASCADE, related_name="+")
    form_id = models.UUIDField()
    # Of the address and what was typed; the loose one leaves out a time that stayed as it was offered.
    digest = models.CharField(max_length=64)
    loose_digest = models.CharField(max_length=64)
    leads_to = models.TextField()
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["by", "form_id", "digest"], name="form_saved_once")]


class AuditLine(AppendOnly):
    """Who changed the register, an account or a token, and when."""

    at = models.DateTimeField(default=timezone.now)
    # Empty for a command run on the server.
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+")
    subject_type = models.CharField(max_length=32)
    subject_id = models.CharField(max_length=64)
    subject_name = models.TextField()
    action = models.CharField(max_length=32)
    # {field: [before, after]}
    changes = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    objects = ScopedQuerySet["AuditLine"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["subject_type", "subject_id"])]
