from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.lifecycle.commissioning import MOST_MEMBERS, Owed, accept_point, owed_before_acceptance
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import PDF, Endpoint, RequestSerializer, Texts, describe
from sautops.ui.lookup import point_or_404
from sautops.web.lifecycle.commissioning import table_response


class Acceptance(RequestSerializer):
    accepted_on = serializers.DateField()
    commission = Texts(most=MOST_MEMBERS, help_text="Each member's position and name.")


class OwedData(ObjectSerializer):
    cause = serializers.CharField()
    card = serializers.IntegerField(
        allow_null=True, help_text="The sheet that settles it: 7 is section 2, 8 the resistances."
    )

    def cause_of(self, owed: Owed) -> str:
        return str(owed.cause)


class CommissioningData(ObjectSerializer):
    project = serializers.BooleanField()
    commissioned_on = serializers.DateField(allow_null=True)
    owed = OwedData(many=True)

    def owed_of(self, point: Point) -> list[Owed]:
        return owed_before_acceptance(point) if point.project else []


class Commissioning(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "What a project owes before its acceptance", {200: CommissioningData}, name="read_commissioning"
    )
    def get(self, request: Request, id: int) -> Response:
        return Response(CommissioningData(point_or_404(self.user, id)).data)

    @describe("Accept a project into service", {200: CommissioningData}, Acceptance, name="accept_point")
    def post(self, request: Request, id: int) -> Response:
        accept_point(by=self.user, point=point_or_404(self.user, id), **self.read(Acceptance))
        return self.get(request, id)


class CommissioningTable(Endpoint):
    @describe("A station's table of Appendix 1", PDF, name="commissioning_table")
    def get(self, request: Request, id: int) -> HttpResponse:
        return table_response(self.user, id)
