from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Railway, Role
from maintenance.checks.models import CardPeriod
from maintenance.checks.periods import set_card_period
from sautops.api.answers import ObjectSerializer
from sautops.api.base import CodeReference, Endpoint, RequestSerializer, describe, describe_list
from sautops.web.checks.periods import PERIODS


class NameReference(CodeReference):
    lookup = "name"


class Period(RequestSerializer):
    railway = NameReference(Railway, help_text="The railway's name.")
    card = serializers.IntegerField()
    months = serializers.IntegerField()
    effective_on = serializers.DateField()
    basis = serializers.CharField(help_text="The order.")


class PeriodData(ObjectSerializer, Period):
    id = serializers.UUIDField(source="uuid", help_text="For `entries/UUID/void/`.")

    def railway_of(self, period: CardPeriod) -> str:
        return period.railway.name


class Periods(Endpoint):
    role_to_write = Role.ENGINEER

    @describe_list("List the orders that changed a card's period", PERIODS, PeriodData, name="list_periods")
    def get(self, request: Request) -> Response:
        return self.page_of(PERIODS, PeriodData)

    @describe("Change a card's period from a date", {201: PeriodData}, Period, name="set_period")
    def post(self, request: Request) -> Response:
        return Response(PeriodData(set_card_period(by=self.user, **self.read(Period))).data, 201)
