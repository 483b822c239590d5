from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.exchange.transfer.stations import transfer_station
from maintenance.registry.models import Station, Transfer
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    PDF,
    CodeReference,
    Endpoint,
    Json,
    RequestSerializer,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.entries import Signature
from sautops.api.registry.stations import IdOrName, crew_of
from sautops.web.registry.transfers import TRANSFERS, act_response


class NewTransfer(RequestSerializer):
    id = client_id()
    district = CodeReference(District, help_text="The code of the district that takes the station.")
    effective_on = serializers.DateField(help_text="Today or earlier.")
    basis = serializers.CharField(help_text="The order, by its number and date.")
    crew = IdOrName(required=False, help_text="The id or the name of a crew of that district.")


class TransferData(ObjectSerializer):
    """Codes and names are those of the day."""

    id = serializers.UUIDField(source="uuid")
    station = serializers.IntegerField(source="station_id")
    station_name = serializers.CharField()
    former_district = serializers.CharField()
    district = serializers.CharField()
    effective_on = serializers.DateField()
    basis = serializers.CharField()
    entered_by = Signature()
    entered_at = serializers.DateTimeField()
    act = serializers.CharField(help_text="The path of the act's PDF.")

    def station_name_of(self, transfer: Transfer) -> str:
        return str(transfer.body["station"])

    def former_district_of(self, transfer: Transfer) -> str:
        return str(transfer.body["former"]["code"])

    def district_of(self, transfer: Transfer) -> str:
        return str(transfer.body["district"]["code"])

    def entered_by_of(self, transfer: Transfer) -> Json:
        return dict(transfer.body["entered_by"])

    def act_of(self, transfer: Transfer) -> str:
        return reverse("api:transfer-act", args=[transfer.uuid])


class TransferStation(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "Transfer a station to another district",
        {201: TransferData, 200: TransferData},
        NewTransfer,
        name="transfer_station",
    )
    def post(self, request: Request, pk: int) -> Response:
        """The caller's role must hold in both districts. The same again: 200."""
        station = get_object_or_404(Station.objects.visible_to(self.user), pk=pk)
        data = self.read_new(NewTransfer)
        if "crew" in data:
            data["crew"] = crew_of(data["district"], data["crew"])
        transfer = transfer_station(by=self.user, station=station, **data)
        return Response(TransferData(transfer).data, 201 if transfer.is_new else 200)


class Transfers(Endpoint):
    @describe_list("List transfers of stations", TRANSFERS, TransferData, name="list_transfers")
    def get(self, request: Request) -> Response:
        return self.page_of(TRANSFERS, TransferData)


class Act(Endpoint):
    @describe("The act of a transfer", PDF, name="transfer_act")
    def get(self, request: Request, uuid: UUID) -> HttpResponse:
        return act_response(self.user, uuid)
