from collections.abc import Sequence
from datetime import date, time, timedelta
from functools import cache
from typing import Any, Self

from django.db import models
from django.db.models import Exists, Func, OuterRef, Q, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext, pgettext_lazy

from maintenance.accounts.models import Crew, District, User
from maintenance.base.models import Attachment
from maintenance.base.scope import ScopedQuerySet
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.outages import SWITCHES
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS, Card
from maintenance.norms.cards.rides import PROCESSING_DAYS
from maintenance.registry.models import Point, Station


class TripState(models.TextChoices):
    PLANNED = "planned", _("Trip planned")
    RIDDEN = "ridden", _("Trip made")
    CANCELLED = "cancelled", _("Trip cancelled")


class Mark(models.TextChoices):
    RECEIVED = "received", pgettext_lazy("point", "Received")
    FAULTY = "faulty", _("Faulty")
    SKIPPED = "skipped", _("Not passed over")


@cache
def was_off() -> Exists:
    """Of a row: whether its point was switched off at the ride's time or, with none, at the day's end."""
    day, at = OuterRef(OuterRef("trip__day")), Coalesce(OuterRef(OuterRef("trip__time")), Value(time.max))
    earlier = Entry.objects.filter(
        Q(day__lt=day) | Q(day=day, moment__lte=at), point=OuterRef(OuterRef("point")), type__in=SWITCHES
    )
    last = earlier.standing().in_history_order().reverse().values("pk")[:1]
    return Exists(Entry.objects.filter(pk=Subquery(last), type=EntryType.SWITCH_OFF))


def with_switching(rows: "models.QuerySet[Any]") -> "models.QuerySet[TripRow]":
    return rows.annotate(was_off=was_off())


def _standing_for_the_row() -> "models.QuerySet[Entry]":
    return Entry.objects.filter(point=OuterRef("point"), place=OuterRef("record__place")).standing()


@cache
def _waits_for_judging() -> Q:
    """Built once: a query copies it in less time than building it takes."""
    # Only the ledger of a record that was amended or voided has to be searched.
    unjudged = Q(record=None) | Q(record__replaced_by__isnull=False) & ~Exists(_standing_for_the_row())
    waiting = TripRow.objects.filter(unjudged, trip=OuterRef("pk"), mark=Mark.RECEIVED).filter(~was_off())
    return Q(Exists(waiting), state=TripState.RIDDEN)


@cache
def _was_judged_late() -> Exists:
    as_saved = Q(record__replaced_by=None, record__outcome=Outcome.LATE)
    amended = Q(record__replaced_by__isnull=False) & Exists(
        _standing_for_the_row().filter(outcome=Outcome.LATE)
    )
    return Exists(TripRow.objects.filter(as_saved | amended, trip=OuterRef("pk")))


class _Dashed(Func):
    """A UUID as text, as an attachment names its trip. SQLite stores it without the dashes."""

    template = "%(expressions)s::text"
    output_field = models.TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        groups = ((1, 8), (9, 4), (13, 4), (17, 4), (21, 12))
        template = " || '-' || ".join(f"substr(%(expressions)s, {start}, {size})" for start, size in groups)
        return self.as_sql(compiler, connection, template=template, **context)


@cache
def _lacks_printouts() -> Q:
    """The regulation keeps the printouts of the oscillograms with the act."""
    files = Attachment.objects.filter(subject_type="trip", subject_id=_Dashed(OuterRef("uuid")))
    received = TripRow.objects.filter(trip=OuterRef("pk"), mark=Mark.RECEIVED)
    return Q(Exists(received), ~Exists(files.standing()), state=TripState.RIDDEN)


def _is_incomplete() -> Q:
    unnamed = Q(Q(vehicle="") | Q(companion=""), state=TripState.RIDDEN)
    return unnamed | _lacks_printouts() | _waits_for_judging()


def passing(stations: Sequence[int]) -> Q:
    """The trips over these stations, and those that have no route yet."""
    rows = TripRow.objects.filter(trip=OuterRef("pk"))
    return Q(Exists(rows.filter(point__station__in=stations))) | Q(~Exists(rows))


class TripQuerySet(ScopedQuerySet["Trip"]):
    def over(self, station: Station) -> Self:
        return self.filter(Exists(TripRow.objects.filter(trip=OuterRef("pk"), point__station=station)))

    def with_progress(self) -> Self:
        """Adds `unprocessed` and `processed_late`: whether a received point still waits for its oscillogram
        to be judged, and whether one was judged too late for the ride to count.
        """
        return self.annotate(unprocessed=_waits_for_judging(), processed_late=_was_judged_late())

    def with_lacks(self) -> Self:
        """Adds `incomplete`, and what `Trip.lacks` needs besides `with_progress`."""
        return self.annotate(lacks_printouts=_lacks_printouts(), incomplete=_is_incomplete())

    def to_complete(self, since: date, most: int | None = None) -> Self:
        """The unprocessed trips, and then the incomplete ones from that day on, with what `Trip.lacks` needs.

        In two steps, since building each condition takes longer than running it.
        """
        # No trip has the id 0. With no id at all, there would be nothing to sort by.
        waiting = Q(pk__in=[0, *self.waiting().order_by("day", "pk").values_list("pk", flat=True)[:most]])
        lacking = Q(lacks_printouts=True) | Q(vehicle="") | Q(companion="")
        marked = self.annotate(unprocessed=waiting, lacks_printouts=_lacks_printouts())
        found = marked.filter(waiting | Q(lacking, state=TripState.RIDDEN, day__gte=since))
        return found.order_by("-unprocessed", "day", "pk")[:most]

    def over_stations_of(self, crew: Crew) -> Self:
        return self.filter(Exists(TripRow.objects.filter(trip=OuterRef("pk"), point__station__crew=crew)))

    def waiting(self) -> Self:
        """The unprocessed trips, at half the cost of filtering `with_progress`."""
        return self.filter(_waits_for_judging()).annotate(unprocessed=Value(True))


class Trip(models.Model):
    """One ride over many points, for card 2 or card 3. Its results are ordinary records."""

    uuid = models.UUIDField(unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="+", db_index=False)
    card = models.PositiveSmallIntegerField()
    state = models.CharField(max_length=16, choices=TripState)
    day = models.DateField()
    time = models.TimeField(null=True)
    direction = models.CharField(max_length=8)
    vehicle = models.CharField(max_length=text_limits.NAME, blank=True)
    train = models.CharField(max_length=text_limits.NAME, blank=True)
    # The driver, or the head of the laboratory car.
    companion = models.CharField(max_length=text_limits.NAME, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    objects = TripQuerySet.as_manager()

    is_new = False
    unprocessed: bool
    processed_late: bool
    lacks_printouts: bool
    incomplete: bool

    class Meta:
        indexes = [models.Index(fields=["district", "day"])]

    @property
    def card_info(self) -> Card:
        return CARDS[self.card]

    @property
    def performers(self) -> list[str]:
        """As a record takes them: logins, or the names of those who have no account."""
        return [name for name in (self.made_by.login, self.companion) if name]

    @property
    def process_by(self) -> date | None:
        """Only card 2 sets a time for processing."""
        return self.day + timedelta(PROCESSING_DAYS) if self.card == 2 else None

    @property
    def lacks(self) -> list[str]:
        """What a trip that was made has yet to be given, besides the judging."""
        is_car = self.card == 3
        wanted = [
            (self.lacks_printouts, pgettext("lacking", "attached oscillograms")),
            (
                not self.vehicle,
                pgettext("lacking", "the car") if is_car else pgettext("lacking", "the locomotive"),
            ),
            (
                not self.companion,
                pgettext("lacking", "the head of the car") if is_car else pgettext("lacking", "the driver"),
            ),
        ]
        return [name for is_lacking, name in wanted if is_lacking and self.state == TripState.RIDDEN]

    @property
    def is_late(self) -> bool:
        return bool(self.unprocessed and self.process_by and self.process_by < self.district.today())


class TripRow(models.Model):
    trip = models.ForeignKey(Trip, models.CASCADE, related_name="rows", db_index=False)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    # Empty until the trip is made.
    mark = models.CharField(max_length=16, choices=Mark, blank=True)
    note = models.CharField(max_length=text_limits.SHORT_NOTE, blank=True)
    # As first saved. `trips.results_of` follows its amendments.
    record = models.ForeignKey(Record, models.PROTECT, null=True, related_name="+")
    # The ledger entry that makes card 3 due.
    plan = models.ForeignKey(Entry, models.PROTECT, null=True, related_name="+")

    was_off: bool

    class Meta:
        constraints = [models.UniqueConstraint(fields=["trip", "point"], name="point_once_in_a_trip")]

    @property
    def is_taken_off_the_plan(self) -> bool:
        """Of a planned trip: its entry was voided in the point's own history."""
        return bool(self.plan and self.plan.successor)
