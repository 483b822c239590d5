"""Trips and saved routes over stations that change district. Each belongs to one district."""

from copy import copy
from dataclasses import replace
from uuid import UUID, uuid4, uuid5

from django.db import transaction
from django.db.models import Exists, OuterRef

from maintenance.accounts.models import User
from maintenance.base.feed import note_each
from maintenance.checks.attaching import attachments_of
from maintenance.exchange.transfer.move import Move
from maintenance.exchange.transfer.rows import move_files, note_for_both
from maintenance.planning.models import RouteStop, SavedRoute, Trip, TripRow
from maintenance.planning.trips import Ride, create_trip, mark_planned_trip

HEAD = ("card", "state", "day", "time", "direction", "vehicle", "train", "companion", "made_by_id")


def part_id(trip: UUID, district_id: int) -> UUID:
    """Of the part of a trip that lies in another district."""
    return uuid5(trip, str(district_id))


def move_trips(move: Move) -> None:
    """A trip goes whole if all its points do. Any other is divided, and each district keeps its part."""
    rows = TripRow.objects.filter(point__in=move.points)
    staying = TripRow.objects.filter(trip=OuterRef("pk")).exclude(point__in=move.points)
    over_them = Trip.objects.filter(pk__in=rows.values("trip"))
    whole = list(over_them.filter(~Exists(staying)).values_list("uuid", flat=True))
    for trip in list(over_them.filter(Exists(staying))):
        part = _part_of(trip, move.district.pk)
        rows.filter(trip=trip).update(trip=part)
        _share_files(trip, part)
        note_each("trip", trip, part)
    Trip.objects.filter(uuid__in=whole).update(district=move.district)
    move_files(move, "trip", whole)
    note_for_both(move, "trip", whole)


def _part_of(trip: Trip, district_id: int) -> Trip:
    """The one that an earlier station's transfer made, unless either has changed since."""
    head = {field: getattr(trip, field) for field in HEAD} | {"district_id": district_id}
    id_ = part_id(trip.uuid, district_id)
    same_id = Trip.objects.filter(uuid=id_)
    return same_id.filter(**head).first() or Trip.objects.create(
        uuid=uuid4() if same_id.exists() else id_, **head
    )


def _share_files(trip: Trip, part: Trip) -> None:
    """The oscillograms are of the whole ride. Their bytes are stored once."""
    shared = set(attachments_of(part).values_list("sha256", flat=True))
    for file in attachments_of(trip).exclude(sha256__in=shared):
        twin = copy(file)
        vars(twin).update(id=None, uuid=uuid4(), district_id=part.district_id, subject_id=str(part.uuid))
        twin.save(force_insert=True)
        note_each("attachment", twin)


def move_routes(move: Move) -> None:
    """Those that have no stop left, if their names are free. The others pass over the points that went."""
    stops = RouteStop.objects.filter(route=OuterRef("pk"))
    namesakes = SavedRoute.objects.filter(
        district=move.district, direction=OuterRef("direction"), search_key=OuterRef("search_key")
    )
    SavedRoute.objects.filter(
        Exists(stops.filter(point__in=move.points)),
        ~Exists(stops.filter(point__district=move.former)),
        ~Exists(namesakes),
        district=move.former,
    ).update(district=move.district)


@transaction.atomic
def save_late_ride(*, by: User, id: UUID, card: int, direction: str, ride: Ride) -> Trip:
    """Of a ride that was made before the transfer, in parts as that would have left it. Gives the `id`'s."""
    parts = _by_district(ride)
    stored = Trip.objects.filter(uuid=id).values_list("district", flat=True).first()
    home = next(pk for pk in (stored, by.district_id, *parts) if pk in parts)
    trips = {
        pk: create_trip(
            by=by, id=id if pk == home else part_id(id, pk), card=card, direction=direction, ride=part
        )
        for pk, part in parts.items()
    }
    return trips[home]


@transaction.atomic
def mark_late_ride(*, by: User, trip: Trip, ride: Ride) -> Trip:
    """The marks of a laboratory car whose trip was divided while they waited on a phone."""
    for pk, part in _by_district(ride).items():
        other = Trip.objects.filter(uuid=part_id(trip.uuid, pk)).first()
        mark_planned_trip(by=by, trip=other or trip, ride=part)
    return trip


def _by_district(ride: Ride) -> dict[int, Ride]:
    districts = dict.fromkeys(passing.point.district_id for passing in ride.points)
    return {
        pk: replace(ride, points=[passing for passing in ride.points if passing.point.district_id == pk])
        for pk in districts
    }
