"""Rides as the field app stores them."""

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.norms.words import show
from maintenance.planning.ride_offers import Offer, offers_for
from maintenance.registry.details import DIRECTIONS
from sautops.api.base import Json
from sautops.api.checks.field import FieldEndpoint
from sautops.web.home.my_work import AHEAD, BEHIND


def offer_json(offer: Offer) -> Json:
    points = [
        {
            "id": point.pk,
            "uuid": point.uuid,
            "name": point.full_name,
            "km": "" if point.kilometre is None else show(point.kilometre),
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
