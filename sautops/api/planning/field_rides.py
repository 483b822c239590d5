"""Rides as the field app stores them, and the marks of a laboratory car that it sends."""

from uuid import UUID

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.planning.ride_offers import Offer, offers_for
from maintenance.planning.trips import mark_planned_trip
from maintenance.registry.details import DIRECTIONS
from sautops.api.base import Json
from sautops.api.checks.field import FieldEndpoint
from sautops.api.planning.trips import TripEndpoint, TripMarks, ride_from
from sautops.web.home.my_work import AHEAD, BEHIND
from sautops.web.planning.trips import trip_or_404


def offer_json(offer: Offer) -> Json:
    points = [
        {
            "id": point.pk,
            "uuid": point.uuid,
            "name": point.full_name,
            "km": point.km,
            "is_off": bool(point.switched_off_at or point.retired_on),
        }
        for point in offer.points
    ]
    return {
        "key": offer.key,
        "card": offer.card,
        "name": offer.name,
        "direction": offer.direction,
        "direction_label": str(DIRECTIONS[offer.direction]),
        "timezone": offer.district.timezone,
        "planned_on": offer.planned_on,
        "is_own": offer.is_own,
        "points": points,
    }


class Rides(FieldEndpoint):
    def get(self, request: Request) -> Response:
        today = timezone.localdate()
        offers = offers_for(self.user, today - BEHIND, today + AHEAD)
        return Response({"rides": list(map(offer_json, offers))})


class CarMarks(FieldEndpoint, TripEndpoint):
    def post(self, request: Request, uuid: UUID) -> Response:
        trip = trip_or_404(self.user, uuid)
        return self.answer(mark_planned_trip(by=self.user, trip=trip, ride=ride_from(self.read(TripMarks))))
