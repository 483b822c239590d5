"""The rows of a dossier, taken by the same conditions as the lists and the figures take theirs."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from django.db.models import Q, QuerySet

from maintenance.accounts.models import User
from maintenance.checks.models import Defect, Due, Entry, EntryType, Outcome, Record
from maintenance.checks.omissions import Omission, omissions_of
from maintenance.checks.outages import SWITCHES, Outage, outages
from maintenance.lifecycle.models import UnitEntry
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.planning import figures
from maintenance.planning.models import Arrear, Downtime, Term, Trip, TripRow, TripState
from maintenance.planning.models.trips import TripQuerySet, with_switching
from maintenance.planning.recount import catch_up
from maintenance.planning.trip_lines import Line, lines_from
from maintenance.registry.models import Placement, Point, Station
from passports.printing import ready_to_print
from passports.span import Span

BENCH_CHECKS = ("bench", "checked")
WORKSHOP_WORK = (*BENCH_CHECKS, "repair", "code_written")


@dataclass(frozen=True)
class Evidence:
    """What `user` may see of the station in the period. Each part is read when first asked for, and once."""

    user: User
    station: Station
    span: Span
    # What still lasts is counted up to this moment, so that reading it again gives the same figures.
    as_of: datetime

    @property
    def since(self) -> date:
        return self.span.since or EARLIEST_DAY

    @property
    def until(self) -> date:
        return self.span.until or LATEST_DAY

    @cached_property
    def today(self) -> date:
        return self.station.district.local(self.as_of).date()

    @property
    def here(self) -> Q:
        return Q(point__station=self.station)

    @cached_property
    def all_points(self) -> dict[int, Point]:
        """With the withdrawn ones, whose voided records the list of records still shows."""
        points = ready_to_print(Point.objects.filter(station=self.station))
        return {point.pk: point for point in points.order_by("sort_key", "pk")}

    @cached_property
    def points(self) -> list[Point]:
        """Those that the station had at some time of the period, projects too."""
        with_rows = {record.point_id for record in self.records} | {term.point_id for term in self.terms}

        def was_there(point: Point) -> bool:
            return self.span.reaches(point.commissioned_on) and (point.retired_on or date.max) >= self.since

        standing = (point for point in self.all_points.values() if not point.withdrawn)
        return [point for point in standing if point.pk in with_rows or was_there(point)]

    # Due dates.

    @cached_property
    def _is_counted(self) -> Q:
        """`here`, once the terms and downtimes are level with the ledgers."""
        while catch_up(Point.objects.visible_to(self.user).filter(station=self.station)):
            pass
        return self.here

    @cached_property
    def _decided_terms(self) -> list[Term]:
        terms = figures.decided_terms(self.user).filter(self._is_counted, decided_on__lte=self.until)
        reaching = Q(decided_on__gte=self.since) | Q(done_on=None) | Q(done_on__gte=self.since)
        return list(
            terms.filter(reaching).order_by("decided_on", "point__sort_key", "point", "card", "due_on")
        )

    @cached_property
    def terms(self) -> list[Term]:
        return [term for term in self._decided_terms if term.decided_on >= self.since]

    @cached_property
    def inherited_terms(self) -> list[Term]:
        """Missed before the period and still owed on its first day. They count in an earlier period."""
        return [term for term in self._decided_terms if term.decided_on < self.since]

    @cached_property
    def uncounted_terms(self) -> list[Term]:
        """Overdue in the period, though the figures count no term: it fell due while its point was switched
        off, or the point was retired still owing it. These rows are never saved.
        """
        counted = {(term.point_id, term.card, term.due_on) for term in self._decided_terms}
        lasting = Q(ended_on=None) | Q(ended_on__gt=self.since)
        arrears = self._arrears().filter(lasting, first_day__lte=min(self.until, self.today))
        return [
            Term(
                point_id=one.point_id,
                card=one.card,
                due_on=one.due_on,
                done_on=None if one.ended_on == self.all_points[one.point_id].retired_on else one.ended_on,
                decided_on=one.due_on,
                on_time=False,
            )
            for one in arrears.order_by("due_on", "point", "card")
            if (one.point_id, one.card, one.due_on) not in counted and self._was_in_service_with(one)
        ]

    def _arrears(self) -> QuerySet[Arrear]:
        return Arrear.objects.visible_to(self.user).filter(self._is_counted)

    def _was_in_service_with(self, arrear: Arrear) -> bool:
        day = max(arrear.first_day, self.since)
        for off in self.downtimes:
            if off.point_id == arrear.point_id and off.off_on <= day:
                day = max(day, off.back_on or date.max)
        return day <= min(self.until, self.today) and day < (arrear.ended_on or date.max)

    @cached_property
    def overdue_at_end(self) -> int:
        return self._arrears().filter(figures.overdue_on(self.user, self.until)).count()

    @cached_property
    def next_terms(self) -> dict[tuple[int, int], date]:
        """By point and card: the first due day that the period leaves for later."""
        later = Q(decided_on__gt=self.until) | Q(done_on=None, due_on__gte=self.today)
        terms = Term.objects.visible_to(self.user).filter(self._is_counted, later).order_by("-decided_on")
        return {(point, card): day for point, card, day in terms.values_list("point", "card", "due_on")}

    @cached_property
    def dues(self) -> dict[tuple[int, int], Due]:
        """By point and card, as they stand today."""
        return {(due.point_id, due.card): due for due in Due.objects.visible_to(self.user).filter(self.here)}

    def days_late(self, term: Term) -> int:
        return ((term.done_on or self.owed_until(term)) - term.due_on).days

    def owed_until(self, term: Term) -> date:
        return self.all_points[term.point_id].retired_on or self.today

    # The ledgers.

    def record_rows(self) -> QuerySet[Record]:
        return Record.objects.visible_to(self.user).filter(self.here, day__range=(self.since, self.until))

    @cached_property
    def records(self) -> list[Record]:
        rows = self.record_rows().select_related("replaced_by").prefetch_related("snapshot")
        return list(rows.order_by("day", "point__sort_key", "point", "moment", "place", "number"))

    @cached_property
    def standing(self) -> list[Record]:
        return [record for record in self.records if record.successor is None]

    @cached_property
    def failed(self) -> list[Record]:
        return [record for record in self.standing if record.outcome != Outcome.PASS]

    @cached_property
    def withdrawn(self) -> list[Record]:
        return [record for record in self.records if record.successor]

    @cached_property
    def omissions(self) -> dict[int, list[Omission]]:
        return omissions_of(self.standing)

    @cached_property
    def happenings(self) -> list[Entry]:
        """Events and switchings, which move due dates as checks do. The withdrawn ones too."""
        entries = Entry.objects.visible_to(self.user).filter(
            self.here, type__in=(EntryType.EVENT, *SWITCHES), day__range=(self.since, self.until)
        )
        return list(entries.select_related("replaced_by").order_by("day", "moment", "pk"))

    # Defects and switch-offs.

    @cached_property
    def all_defects(self) -> list[Defect]:
        """Those that were open at some time of the period."""
        lasting = Q(closed_on=None) | Q(closed_on__gte=self.since) | Q(opened_on__gte=self.since)
        defects = figures.real_defects(self.user).filter(self.here, lasting, opened_on__lte=self.until)
        return list(defects.select_related("record__snapshot", "responsible").order_by("opened_on", "pk"))

    @cached_property
    def defects(self) -> list[Defect]:
        return [defect for defect in self.all_defects if defect.opened_on >= self.since]

    @cached_property
    def inherited_defects(self) -> list[Defect]:
        return [defect for defect in self.all_defects if defect.opened_on < self.since]

    @cached_property
    def mended(self) -> list[Defect]:
        return [
            one for one in self.all_defects if one.mended_on and self.since <= one.mended_on <= self.until
        ]

    @cached_property
    def downtimes(self) -> list[Downtime]:
        rows = Downtime.objects.visible_to(self.user).select_related("district")
        within = figures.off_between(self.since, self.until)
        return list(rows.filter(self._is_counted, within).order_by("off_at", "point"))

    @cached_property
    def outages(self) -> dict[tuple[int, datetime], Outage]:
        """The entries behind each downtime, by its point and its beginning."""
        found = outages([self.all_points[downtime.point_id] for downtime in self.downtimes])
        return {(outage.off.point_id, outage.since): outage for outage in found}

    def time_off(self, downtime: Downtime) -> timedelta:
        ended = copy(downtime)
        ended.on_at = downtime.on_at or self.as_of
        return figures.time_off(ended, self.since, self.until)

    # Rides.

    def trip_rows(self) -> TripQuerySet:
        trips = Trip.objects.visible_to(self.user).over(self.station)
        return trips.filter(state=TripState.RIDDEN, day__range=(self.since, self.until))

    @cached_property
    def trips(self) -> list[Trip]:
        trips = self.trip_rows().with_progress().with_lacks()
        return list(trips.select_related("district__railway", "made_by").order_by("day", "time", "pk"))

    @cached_property
    def trip_lines(self) -> Sequence[Line]:
        """Of this station's points only."""
        rows = with_switching(TripRow.objects.filter(self.here, trip__in=self.trips))
        return lines_from(list(rows.select_related("record").order_by("pk")))

    @cached_property
    def checks_without_a_trip(self) -> list[Record]:
        in_trips = {line.record.pk for line in self.trip_lines if line.record}
        return [one for one in self.standing if one.card_info.from_train and one.pk not in in_trips]

    # Units.

    @cached_property
    def placements(self) -> list[Placement]:
        began = Q(since=None) | Q(since__lte=self.until)
        lasted = Q(until=None) | Q(until__gte=self.since)
        in_service = [point for point in self.points if not point.project]
        rows = Placement.objects.filter(began, lasted, point__in=in_service).select_related("unit")
        return sorted(
            rows, key=lambda row: (self.all_points[row.point_id].sort_key, row.slot, row.since or date.min)
        )

    @cached_property
    def workshop_entries(self) -> list[UnitEntry]:
        """Of the units that stood here: the period's work, and the check that each came into it with."""
        units = {placement.unit_id for placement in self.placements if placement.unit_id}
        entries = UnitEntry.objects.visible_to(self.user).filter(unit__in=units, type__in=WORKSHOP_WORK)
        entries = entries.filter(day__lte=self.until, replaced_by=None).select_related("unit")
        found = list(entries.order_by("day", "pk"))
        earlier = {one.unit_id: one for one in found if one.day < self.since and one.type in BENCH_CHECKS}
        return [one for one in found if one.day >= self.since or earlier.get(one.unit_id) == one]
