from collections.abc import Iterable
from uuid import UUID

from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.exchange.transfer.late_entries import LostStations
from maintenance.exchange.transfer.trips import mark_late_ride, save_late_ride
from maintenance.planning import trips
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import Mark, Trip, TripRow, TripState
from maintenance.planning.models.trips import with_switching
from maintenance.planning.trip_lines import Line, lines_from
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point, Station
from sautops.api.answers import BatchSerializer, ObjectSerializer
from sautops.api.base import (
    PDF,
    Endpoint,
    Json,
    LocalTime,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.checks.outbox import read_late
from sautops.api.checks.records import Readings
from sautops.web.planning.trips import TRIPS, act_response, trip_or_404


class TripRoute(RequestSerializer):
    card = serializers.IntegerField(min_value=2, max_value=3)
    direction = serializers.ChoiceField(list(DIRECTIONS))
    stations = serializers.ListField(
        child=Reference(Station), allow_empty=False, max_length=trips.MOST_POINTS
    )


class PointsAlong(ResponseSerializer):
    points = serializers.ListField(child=serializers.IntegerField())


class TripPassing(AtPoint):
    point = Reference(Point)
    mark = serializers.ChoiceField(Mark.values, required=False, help_text="Left out of a planned trip.")
    note = Text()


class TripMarks(RequestSerializer):
    day = serializers.DateField()
    time = LocalTime(required=False)
    vehicle = Text(help_text="The locomotive or the laboratory car.")
    train = Text()
    companion = Text(help_text="The driver, or the head of the laboratory car.")
    points = serializers.ListField(child=TripPassing(), max_length=trips.MOST_POINTS)


class TripCorrection(TripMarks):
    direction = serializers.ChoiceField(list(DIRECTIONS), required=False)
    processed_on = serializers.DateField(
        required=False, help_text="Corrects it in every record that has one."
    )
    only_planned = serializers.BooleanField(
        required=False, help_text="Never corrects: a trip that is marked otherwise already gets 409."
    )


class TripCancelling(RequestSerializer):
    reason = Text(help_text="Voids the trip's records. Without it, a trip that has records gets 409.")


class NewTrip(TripMarks):
    id = client_id()
    card = serializers.IntegerField()
    direction = serializers.ChoiceField(list(DIRECTIONS))
    planned = serializers.BooleanField(required=False, help_text="Plans a laboratory car: card 3 falls due.")


class JudgedPoint(RequestSerializer):
    point = Reference(Point)
    readings = Readings(help_text="The card's keys, without `reception_ok` and `processed_on`.")


class TripProcessing(RequestSerializer):
    processed_on = serializers.DateField()
    points = serializers.ListField(child=JudgedPoint(), max_length=trips.MOST_POINTS)


class TripMove(RequestSerializer):
    day = serializers.DateField()


class TripData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    district = serializers.CharField(source="district.code")
    card = serializers.IntegerField()
    state = serializers.ChoiceField(TripState.values)
    day = serializers.DateField()
    time = LocalTime(allow_null=True)
    direction = serializers.CharField()
    vehicle = serializers.CharField()
    train = serializers.CharField()
    companion = serializers.CharField()
    made_by = serializers.CharField(source="made_by.login")
    unprocessed = serializers.BooleanField()
    processed_late = serializers.BooleanField(help_text="A point was judged too late for the ride to count.")
    process_by = serializers.DateField(allow_null=True)


class TripPointData(ObjectSerializer):
    point = serializers.IntegerField(source="row.point_id")
    mark = serializers.CharField(help_text="As its record now has it. Empty once a fault's record is voided.")
    note = serializers.CharField()
    record = serializers.UUIDField(source="record.uuid", allow_null=True)
    switched_off = serializers.BooleanField(help_text="At the time of the ride.")

    def switched_off_of(self, line: Line) -> bool:
        return line.row.was_off and line.row.trip.state == TripState.RIDDEN


class WholeTrip(BatchSerializer, TripData):
    points = TripPointData(source="loaded_lines", many=True)

    def load(self, rows: Iterable[Trip]) -> Iterable[Trip]:
        """Gives each trip its `loaded_lines`, as a prefetch would."""
        found = {trip.pk: trip for trip in rows}
        for trip in found.values():
            vars(trip)["loaded_lines"] = []
        passed = with_switching(TripRow.objects.filter(trip__in=found)).select_related("record")
        for line in lines_from(list(passed.order_by("pk"))):
            line.row.trip = found[line.row.trip_id]
            vars(line.row.trip)["loaded_lines"].append(line)
        return found.values()


def ride_from(data: Json) -> trips.Ride:
    fields: Json = data | {"points": [trips.Passing(**passing) for passing in data["points"]]}
    return trips.Ride(**fields)


def _is_late_ride(data: Json, lost: LostStations) -> bool:
    return "id" in data and "planned" not in data and _was_theirs(data, lost)


def _are_late_marks(data: Json, lost: LostStations) -> bool:
    return bool(data.get("only_planned")) and _was_theirs(data, lost)


def _was_theirs(data: Json, lost: LostStations) -> bool:
    return lost.take([passing["point"] for passing in data["points"]], data["day"])


class TripEndpoint(Endpoint):
    def answer(self, trip: Trip) -> Response:
        return Response(WholeTrip(trip_or_404(self.user, trip.uuid)).data, 201 if trip.is_new else 200)


class Trips(TripEndpoint):
    @describe_list("List trips", TRIPS, TripData, name="list_trips")
    def get(self, request: Request) -> Response:
        return self.page_of(TRIPS, TripData)

    @describe("Save a trip, or plan one", {201: WholeTrip, 200: WholeTrip}, NewTrip, name="save_trip")
    def post(self, request: Request) -> Response:
        if late := read_late(self, NewTrip, _is_late_ride):
            head = {key: late.pop(key) for key in ("id", "card", "direction")}
            return self.answer(save_late_ride(by=self.user, ride=ride_from(late), **head))
        data: Json = {"planned": False} | self.read_new(NewTrip)
        own = {key: data.pop(key) for key in ("id", "card", "direction", "planned")}
        return self.answer(trips.create_trip(by=self.user, ride=ride_from(data), **own))


class Route(Endpoint):
    role_to_write = Role.READER
    stores_nothing = True

    @describe(
        "The points along some stations, in line order", {200: PointsAlong}, TripRoute, name="trip_route"
    )
    def post(self, request: Request) -> Response:
        data = self.read(TripRoute)
        today = data["stations"][0].district.today()
        points = points_in_line_order(day=today, **data)
        return Response(PointsAlong({"points": [point.pk for point in points]}).data)


class OneTrip(TripEndpoint):
    subject = Trip

    @describe("Read a trip", {200: WholeTrip}, name="read_trip")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(WholeTrip(trip_or_404(self.user, uuid)).data)


class Marks(TripEndpoint):
    @describe(
        "Mark a planned trip's points, or correct the marks",
        {200: WholeTrip},
        TripCorrection,
        name="mark_trip",
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        late = read_late(self, TripCorrection, _are_late_marks)
        trip = trip_or_404(self.user, uuid)
        if late:
            del late["only_planned"]
            return self.answer(mark_late_ride(by=self.user, trip=trip, ride=ride_from(late)))
        data = self.read(TripCorrection)
        mark = trips.mark_planned_trip if data.pop("only_planned", False) else trips.mark_trip
        return self.answer(mark(by=self.user, trip=trip, ride=ride_from(data)))


class Processing(TripEndpoint):
    @describe("Judge oscillograms, all or none", {200: WholeTrip}, TripProcessing, name="process_trip")
    def post(self, request: Request, uuid: UUID) -> Response:
        trip, data = trip_or_404(self.user, uuid), self.read(TripProcessing)
        points = [(judged["point"], judged["readings"]) for judged in data["points"]]
        return self.answer(
            trips.process_trip(by=self.user, trip=trip, processed_on=data["processed_on"], points=points)
        )


class Move(TripEndpoint):
    role_to_write = Role.SUPERVISOR

    @describe("Move a planned trip to another day", {200: WholeTrip}, TripMove, name="move_trip")
    def post(self, request: Request, uuid: UUID) -> Response:
        trip = trip_or_404(self.user, uuid)
        return self.answer(trips.move_trip(by=self.user, trip=trip, **self.read(TripMove)))


class Cancel(TripEndpoint):
    @describe("Cancel a trip", {200: WholeTrip}, TripCancelling, name="cancel_trip")
    def post(self, request: Request, uuid: UUID) -> Response:
        trip = trip_or_404(self.user, uuid)
        # The route once read no body, so any that gives no reason is still passed over.
        data = self.read(TripCancelling) if self._gives_a_reason() else {}
        return self.answer(trips.cancel_trip(by=self.user, trip=trip, **data))

    def _gives_a_reason(self) -> bool:
        try:
            return isinstance(self.request.data, dict) and set(self.request.data) == {"reason"}
        except (ParseError, UnsupportedMediaType):
            return False


class Act(Endpoint):
    @describe("The trip's act; for card 3, both acts", PDF, name="trip_act")
    def get(self, request: Request, uuid: UUID) -> HttpResponse:
        return act_response(trip_or_404(self.user, uuid))
