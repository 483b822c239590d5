import json
from collections.abc import Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar
from uuid import uuid4

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import District, Railway, User
from maintenance.accounts.zones import clock_time
from maintenance.base.models import AppendOnly
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import schedule, text_limits
from maintenance.norms.cards import CARDS, SHEETS, Card, sheet_for
from maintenance.norms.judge import Finding
from maintenance.norms.refit import STEP_NAMES
from maintenance.norms.sheet import Sheet
from maintenance.norms.spec import Spec
from maintenance.norms.words import show
from maintenance.registry import units
from maintenance.registry.models import Point, SpecSnapshot

AnyEntry = TypeVar("AnyEntry", bound="Entry")


class EntryType(models.TextChoices):
    RECORD = "record", _("Check")
    EVENT = "event", _("Event")
    VOID = "void", _("Entry voided")
    REVISION = "revision", _("Nominal data")
    DETAILS = "details", _("Register data")
    PLANNED_TRIP = "planned_trip", _("Laboratory car planned")
    SWITCH_OFF = "switch_off", _("Point switched off")
    SWITCH_ON = "switch_on", _("Point switched on")
    ACCEPTANCE = "acceptance", _("Accepted into service")
    RENEWAL = "renewal", _("Renewal")
    RETIREMENT = "retirement", _("Point retired")
    TRANSFER = "transfer", _("Transferred to another district")


class Outcome(models.TextChoices):
    PASS = "pass", _("In norm")
    FAIL = "fail", _("Out of norm")
    # A ride whose only fault is late processing: it does not count, and the point has not failed.
    LATE = "late", _("Processed late")


class RemovalReason(models.TextChoices):
    """Why a replaced generator came out."""

    FAULT = "fault", _("It is faulty")
    PLANNED = "planned", _("Planned replacement")


class EntryQuerySet(ScopedQuerySet[AnyEntry]):
    def standing(self) -> Self:
        """Neither amended nor voided."""
        return self.filter(replaced_by=None)

    def faulty_generators(self) -> Self:
        """Replacements for a fault."""
        return self.filter(event_kind="generator", text__contains='"removal_reason":"fault"')

    def in_history_order(self) -> Self:
        return self.order_by("day", "moment", "place", "number")


class Entry(AppendOnly):
    """One numbered entry of a point's ledger.

    `text` is the evidence: canonical JSON, with `hash` chained to the entry before. The other columns
    repeat parts of it for queries.
    """

    uuid = models.UUIDField(unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="entries", db_index=False)
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    number = models.PositiveIntegerField()
    type = models.CharField(max_length=16, choices=EntryType)

    # The history's order. `moment` is the time given, or else what the rules take for it; `place` is the
    # entry's number, or for an amendment the original's.
    day = models.DateField()
    moment = models.TimeField()
    place = models.PositiveIntegerField()

    card = models.PositiveSmallIntegerField(null=True)
    outcome = models.CharField(max_length=8, choices=Outcome, blank=True)
    copied = models.BooleanField(default=False)
    event_kind = models.CharField(max_length=16, blank=True)
    snapshot = models.ForeignKey(SpecSnapshot, models.PROTECT, null=True, related_name="+", db_index=False)
    # One to one: an entry is amended or voided once.
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")

    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    text = models.TextField()
    hash = models.CharField(max_length=64)

    objects = EntryQuerySet["Entry"].as_manager()

    FOLLOWS_ITS_STATION = True
    # False on what a write function returns for a request that it had already saved.
    is_new = False

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["point", "number"], name="entry_number_in_ledger"),
            models.CheckConstraint(
                # No upper bound, so that a new card needs no migration.
                condition=~Q(type="record")
                | Q(card__isnull=False, card__gte=1, snapshot__isnull=False) & ~Q(outcome=""),
                name="record_is_judged",
            ),
        ]
        indexes = [
            models.Index(fields=["district", "type", "day", "id"]),
            models.Index(fields=["district", "type", "id"]),
            # For those who see more than one district.
            models.Index(fields=["type", "day", "id"]),
            models.Index(fields=["type", "card", "day", "id"]),
        ]

    @cached_property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body

    @property
    def at(self) -> schedule.Moment:
        return schedule.Moment(self.day, self.moment, self.place)

    @property
    def successor(self) -> "Entry | None":
        """The entry that amends or voids this one. Select `replaced_by` with a list of entries."""
        return getattr(self, "replaced_by", None)

    @property
    def state(self) -> str:
        if self.successor is None:
            return "standing"
        return "voided" if self.successor.type == EntryType.VOID else "amended"

    @property
    def title(self) -> object:
        if self.card:
            return self.card_info
        return schedule.EVENTS[self.event_kind] if self.event_kind else self.get_type_display()

    @property
    def caption(self) -> str:
        """Names the entry to someone who is looking at another point's."""
        time = f" {self.moment:%H:%M}" if "at" in self.body else ""
        which = self.body.get("basis") or STEP_NAMES.get(self.body.get("step", ""))
        return f"{self.point.full_name}: {self.title}, {show(self.day)}{time}" + (
            f" ({which})" if which else ""
        )

    @property
    def warnings(self) -> list[str]:
        """Of a unit or an instrument that was unchecked or overdue when it was used."""
        return units.worded(self.body.get("warnings", ()))

    @property
    def removal_reason(self) -> str:
        """In words. Blank unless this is a replacement that gives one."""
        reason = self.body.get("removal_reason")
        return str(RemovalReason(reason).label) if reason else ""

    @property
    def recovered_at(self) -> datetime | None:
        """When it was put back from a mirror's copy, if a restore had lost it."""
        mark = self.body.get("recovered")
        return datetime.fromisoformat(mark["at"]) if mark else None

    # The rest holds for records only.

    @property
    def spec(self) -> Spec:
        """The nominal data that judged the record. Select `snapshot` with a list of records."""
        assert self.snapshot
        return self.snapshot.spec

    @property
    def card_info(self) -> Card:
        assert self.card
        return SHEETS[self.card]

    @property
    def sheet(self) -> Sheet:
        return sheet_for(self.spec, self.card_info.number, copied=self.copied)

    @property
    def readings(self) -> Mapping[str, Any]:
        """Numbers, codes and dates are text; answers are booleans."""
        readings: Mapping[str, Any] = self.body["readings"]
        return readings

    @property
    def findings(self) -> list[Finding]:
        return [Finding(**finding) for finding in self.body["findings"]]

    @property
    def finding_messages(self) -> list[str]:
        return [finding.message(self.sheet) for finding in self.findings]

    @property
    def performers(self) -> list[str]:
        return [person["name"] for person in self.body["performed_by"]]


class RecordManager(models.Manager["Record"]):
    def get_queryset(self) -> EntryQuerySet["Record"]:
        return EntryQuerySet(self.model, using=self._db).filter(type=EntryType.RECORD)

    def visible_to(self, user: User) -> EntryQuerySet["Record"]:
        return self.get_queryset().visible_to(user)


class Record(Entry):
    """An entry that is a check by one of the cards."""

    objects: ClassVar[RecordManager] = RecordManager()

    class Meta:
        proxy = True


class CardPeriodQuerySet(models.QuerySet["CardPeriod"]):
    def standing(self) -> Self:
        return self.filter(voids=None, voided_by=None)


class CardPeriod(AppendOnly):
    """A railway's order that changes a card's period from a date."""

    uuid = models.UUIDField(default=uuid4, db_index=True)
    railway = models.ForeignKey(Railway, models.PROTECT, related_name="card_periods")
    card = models.PositiveSmallIntegerField()
    months = models.PositiveSmallIntegerField()
    effective_on = models.DateField()
    basis = models.CharField(max_length=text_limits.BASIS)
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    set_at = models.DateTimeField(default=timezone.now)
    # A withdrawal is a row too, so that the number of a railway's rows tells whether its orders have changed.
    voids = models.OneToOneField("self", models.PROTECT, null=True, related_name="voided_by")

    objects = CardPeriodQuerySet.as_manager()

    @property
    def caption(self) -> str:
        return f"{CARDS[self.card]}: {self.basis}, {show(self.effective_on)}"


class Due(models.Model):
    """A cache of `norms.schedule.due_dates`, rewritten with whatever changes it. It holds no status."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="dues", db_index=False)
    district = models.ForeignKey(District, models.CASCADE, related_name="+", db_index=False)
    card = models.PositiveSmallIntegerField()
    due_on = models.DateField(null=True)
    soon_from = models.DateField(null=True)
    reason = models.CharField(max_length=16)
    since = models.DateField(null=True)
    months = models.PositiveSmallIntegerField(null=True)
    failed = models.BooleanField()
    last_passed_on = models.DateField(null=True)
    switched_off = models.BooleanField()

    objects = ScopedQuerySet["Due"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["point", "card"], name="one_due_date_for_a_card")]
        indexes = [
            models.Index(fields=["district", "due_on"]),
            # For the board of a network.
            models.Index(fields=["due_on", "id"]),
            models.Index(fields=["due_on", "id"], condition=Q(failed=True), name="due_failed"),
        ]

    @property
    def card_info(self) -> Card:
        return CARDS[self.card]

    @property
    def why(self) -> str:
        return str(schedule.explain(self.reason, self.since, self.months))

    def status_on(self, day: date) -> str:
        return "switched_off" if self.switched_off else schedule.status_on(day, self.card, self.due_on)


class AddedCard(models.Model):
    """A card from 9 up that this database has met. See `added_cards.py`."""

    card = models.PositiveSmallIntegerField(unique=True)

    def __str__(self) -> str:
        return str(self.card)


class DefectState(models.TextChoices):
    OPEN = "open", _("Open")
    CLOSED = "closed", _("Mended")
    # Its record was voided, or amended into a pass.
    WITHDRAWN = "withdrawn", _("Withdrawn")
    # Never mended: its point was retired, or no longer has the card.
    RETIRED = "retired", _("Ended with the equipment")
    # Its record turned out to be a failed re-check of an earlier defect: see `Defect.merged_into`.
    MERGED = "merged", _("Merged into another")


# Such a defect stays for the history, and counts nowhere.
UNCOUNTED_STATES = (DefectState.WITHDRAWN, DefectState.MERGED)


class DefectCause(models.TextChoices):
    GENERATOR = "generator", _("Generator")
    LOOP = "loop", _("Loop and jumpers")
    CABLE = "cable", _("Cable")
    SUPPLY = "supply", _("Supply")
    CIRCUIT = "circuit", _("Relays and control circuit")
    ADJUSTMENT = "adjustment", _("Adjustment or tuning")
    TRACK_WORK = "track_work", _("Track work")
    OUTSIDE = "outside", _("Weather or interference")
    DOCUMENTATION = "documentation", _("Design or documentation")
    OTHER = "other", _("Another cause")


class CauseSource(models.TextChoices):
    PERSON = "person"
    REPLACEMENT = "replacement"


class Defect(models.Model):
    """A замечание. One that a failed check opened follows the ledger: see `defects.py`."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="defects")
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    record = models.OneToOneField(Record, models.PROTECT, null=True, related_name="defect")
    state = models.CharField(max_length=16, choices=DefectState, default=DefectState.OPEN)
    opened_on = models.DateField()
    closed_on = models.DateField(null=True)
    closing_record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="merged")

    # For one opened by hand. Each closing has an id of its own, by which it can be withdrawn.
    closing_uuid = models.UUIDField(null=True, unique=True)
    description = models.TextField(_("What is wrong"), blank=True)
    opened_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    responsible = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Responsible")
    )
    deadline = models.DateField(_("Deadline"), null=True, blank=True)
    cause = models.CharField(_("Cause"), max_length=16, choices=DefectCause, blank=True)
    # Only a cause that a replacement gave follows the ledger: see `causes.py`.
    cause_from = models.CharField(max_length=16, choices=CauseSource, blank=True)
    remedy = models.TextField(_("What was done"), blank=True)
    incident_no = models.CharField(_("Incident number"), max_length=text_limits.INCIDENT_NO, blank=True)

    objects = ScopedQuerySet["Defect"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["district", "state", "opened_on"])]

    @property
    def summary(self) -> str:
        return "; ".join(self.record.finding_messages) if self.record else self.description

    @property
    def caption(self) -> str:
        return f"{self.point.full_name}: {_('Defect')}, {show(self.opened_on)}"

    @property
    def deadline_in_words(self) -> str:
        return _("due %(day)s") % {"day": show(self.deadline)} if self.deadline else ""

    @property
    def mended_on(self) -> date | None:
        """One that ended with its point's retirement has a `closed_on` too, but was not mended."""
        return self.closed_on if self.state == DefectState.CLOSED else None

    @property
    def closes_by_hand(self) -> bool:
        """One that ended with its point may have been mended before that."""
        return self.record_id is None and self.state in (DefectState.OPEN, DefectState.RETIRED)

    @property
    def is_late(self) -> bool:
        return self.state == DefectState.OPEN and bool(
            self.deadline and self.deadline < self.district.today()
        )

    def __str__(self) -> str:
        return f"{self.point.full_name}, {self.opened_on}"


class Recheck(models.Model):
    """A failed check that joined the defect which its card had open. It follows the ledger too."""

    record = models.OneToOneField(Record, models.CASCADE, primary_key=True, related_name="recheck")
    defect = models.ForeignKey(Defect, models.CASCADE, related_name="rechecks")


class RequestState(models.TextChoices):
    WAITING = "waiting", _("Waits for the supervisor")
    DONE = "done", _("Point switched off")
    DECLINED = "declined", pgettext_lazy("request", "Declined")
    RETIRED = "retired", _("Point retired")
    WITHDRAWN = "withdrawn", _("Voided")


class SwitchOffRequest(models.Model):
    """Whether it is met follows the point's ledger: see `outages.follow_requests`."""

    uuid = models.UUIDField(unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="switch_off_requests")
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=16, choices=RequestState, default=RequestState.WAITING)
    reason = models.TextField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    # From a phone with no network, this may be days later.
    received_at = models.DateTimeField(default=timezone.now)
    declined_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    declined_at = models.DateTimeField(null=True)
    answer = models.TextField(blank=True)

    objects = ScopedQuerySet["SwitchOffRequest"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["district", "state", "asked_at"])]

    @property
    def when(self) -> str:
        """By the district's clock."""
        at = self.district.local(self.asked_at)
        return f"{show(at.date())} {clock_time(at)}"

    @property
    def caption(self) -> str:
        return f"{self.point.full_name}: {_('Request to switch off')}, {self.when}"

    def __str__(self) -> str:
        return self.caption


class Meaning(models.TextChoices):
    """What a person says by signing a record."""

    PERFORMED = "performed", pgettext_lazy("signature", "Performed")
    DECLINED = "declined", pgettext_lazy("signature", "Declined")
    ENTERED = "entered", pgettext_lazy("signature", "Entered")
    COUNTERSIGNED = "countersigned", pgettext_lazy("signature", "Countersigned")
    APPROVED = "approved", pgettext_lazy("signature", "Approved")


class Signature(AppendOnly):
    """A word given on a record after it was saved. Whoever saves an entry signs in its own text.

    A point's signatures are chained as its ledger is, but apart from it, so no due date can depend on them.
    `text` is the evidence, and holds the record's hash.
    """

    uuid = models.UUIDField(unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="signatures", db_index=False)
    number = models.PositiveIntegerField()
    record = models.ForeignKey(Entry, models.PROTECT, related_name="signatures")
    meaning = models.CharField(max_length=16, choices=Meaning)
    by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    text = models.TextField()
    hash = models.CharField(max_length=64)

    objects = ScopedQuerySet["Signature"].as_manager()

    DISTRICT_PATH = "record__district"
    is_new = False

    class Meta:
        constraints = [models.UniqueConstraint(fields=["point", "number"], name="signature_number_in_chain")]
        indexes = [
            models.Index(
                fields=["point", "number"], condition=Q(meaning="declined"), name="signature_declined"
            )
        ]

    @cached_property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body


class NamedPerformer(models.Model):
    """Whom a record means by a colleague's login, which may be changed later or given to someone else."""

    record = models.ForeignKey(Entry, models.CASCADE, related_name="named_performers")
    person = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    login = models.CharField(max_length=text_limits.LOGIN)
    has_answered = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["person"], condition=Q(has_answered=False), name="performer_to_answer")
        ]


class Unreviewed(models.Model):
    """A record that waits for a countersignature. Without this, finding them means reading all history."""

    record = models.OneToOneField(
        Entry, models.CASCADE, primary_key=True, related_name="+", db_constraint=False
    )
    # The record's own, so that a crew's can be counted without the ledger.
    point = models.ForeignKey(Point, models.CASCADE, related_name="+", db_constraint=False)
    day = models.DateField()

    DISTRICT_PATH = "point__district"
    objects = ScopedQuerySet["Unreviewed"].as_manager()
