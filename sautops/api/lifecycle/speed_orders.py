from collections.abc import Mapping
from decimal import Decimal

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.lifecycle.speed_orders import MOST_POINTS, apply_speed_order
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, Number, Reference, RequestSerializer, describe


class PointSpeeds(RequestSerializer):
    point = Reference(Point)
    speeds = serializers.DictField(child=Number(), help_text="km/h by the loop's name, such as `b-c`.")


class SpeedOrder(RequestSerializer):
    effective_on = serializers.DateField()
    basis = serializers.CharField(help_text="The order's number and date.")
    points = serializers.ListField(child=PointSpeeds(), max_length=MOST_POINTS)


class ChangedLoops(ObjectSerializer):
    lengths = serializers.DictField(
        help_text="By the point's id: the loops that changed, with their new lengths."
    )

    def lengths_of(self, changed: Mapping[int, Mapping[str, Decimal]]) -> dict[int, dict[str, str]]:
        return {pk: {name: f"{m:f}" for name, m in loops.items()} for pk, loops in changed.items()}


class SpeedOrders(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "Carry a speed order into 27 kHz loops", {201: ChangedLoops}, SpeedOrder, name="apply_speed_order"
    )
    def post(self, request: Request) -> Response:
        data = self.read(SpeedOrder)
        data["points"] = [(row["point"], row["speeds"]) for row in data["points"]]
        return Response(ChangedLoops(apply_speed_order(by=self.user, **data)).data, 201)
