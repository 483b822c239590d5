"""What a trip says of each point. A record outranks the mark of the day, so its corrections show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import time
from uuid import UUID

from django.db.models import QuerySet

from maintenance.checks.models import Entry, Outcome, Record
from maintenance.norms import text_limits
from maintenance.norms.words import show
from maintenance.planning.models import Mark, Trip, TripRow
from maintenance.planning.models.trips import with_switching

LONGEST_NOTE = text_limits.SHORT_NOTE


@dataclass(frozen=True)
class Line:
    row: TripRow
    # The one that now stands for the row.
    record: Record | None

    @property
    def is_voided(self) -> bool:
        """The fault was withdrawn, and nobody has said yet what happened instead."""
        return self.record is None and self.row.mark == Mark.FAULTY

    @property
    def is_unchecked(self) -> bool:
        """A switched-off point is not in norm, whatever was marked. A failure found on it still stands."""
        return self.row.was_off and not (self.record and self.record.outcome == Outcome.FAIL)

    @property
    def mark(self) -> str:
        if self.record and "reception_ok" in self.record.readings:
            return Mark.RECEIVED.value if self.record.readings["reception_ok"] else Mark.FAULTY.value
        return "" if self.is_voided else self.row.mark

    @property
    def note(self) -> str:
        return self.record.body["note"] if self.record else self.row.note

    @property
    def short_note(self) -> str:
        """As the trip's form holds it. A record's may be longer, and have several lines."""
        return " ".join(self.note.split())[:LONGEST_NOTE].strip()

    @property
    def waits(self) -> bool:
        return self.record is None and self.row.mark == Mark.RECEIVED and not self.row.was_off

    @property
    def departures(self) -> list[str]:
        """When and by whom it was checked, where its record was amended to differ from the trip."""
        record, trip = self.record, self.row.trip
        if record is None or record.replaces_id is None:
            return []
        found, at = [], time_of(record)
        if (record.day, _minute(at)) != (trip.day, _minute(trip.time)):
            found.append(f"{show(record.day)} {_minute(at)}".strip())
        if set(performers_of(record)) != set(trip.performers):
            found.append(show(record.performers))
        return found


def time_of(record: Record) -> time | None:
    return time.fromisoformat(text) if (text := record.body["performed_time"]) else None


def performers_of(record: Record) -> list[str]:
    return [person["login"] or person["name"] for person in record.body["performed_by"]]


def _minute(at: time | None) -> str:
    return f"{at:%H:%M}" if at else ""


def lines_of(trip: Trip) -> list[Line]:
    return lines_from(rows_of(trip))


def lines_from(rows: Sequence[TripRow]) -> list[Line]:
    results = results_by_row(rows)
    return [Line(row, results.get(row)) for row in rows]


def rows_of(trip: Trip) -> list[TripRow]:
    rows = with_switching(trip.rows.all()).order_by("pk")
    related = ("point__station", "point__district", "record", "plan__replaced_by")
    return list(rows.select_related(*related).prefetch_related("point__revisions"))


def results_of(rows: Sequence[TripRow]) -> dict[int, Record]:
    """By point: the record that now stands for the row, after any amendments."""
    return {row.point_id: record for row, record in results_by_row(rows).items()}


def results_by_row(rows: Sequence[TripRow]) -> dict[TripRow, Record]:
    """The rows may be of several trips."""
    places = {(row.point_id, row.record.place): row for row in rows if row.record}
    records = Record.objects.get_queryset().filter(
        point__in={point_id for point_id, _place in places}, place__in={place for _point_id, place in places}
    )
    standing = records.standing().select_related("snapshot", "replaced_by")
    return {row: record for record in standing if (row := places.get((record.point_id, record.place)))}


def trips_by_place(records: QuerySet[Entry]) -> Iterable[tuple[UUID, int, int]]:
    """For those that a trip wrote: the trip's id, the point, and the place that amendments keep."""
    return TripRow.objects.filter(record__in=records).values_list("trip__uuid", "point", "record__place")
