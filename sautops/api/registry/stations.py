from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Role
from maintenance.base.keys import search_key
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Station
from maintenance.registry.stations import AUDITED, create_station, update_station
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    ClearableText,
    CodeReference,
    Endpoint,
    ExternalId,
    RequestSerializer,
    Text,
    describe,
    describe_list,
)
from sautops.ui.form_versions import lock
from sautops.web.registry.stations import STATIONS, lock_station

ESR_HELP = "The code in the ЕСР, as text: 5 digits, or 6 with the check digit."


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class IdOrName(serializers.JSONField):
    pass


class NewStation(RequestSerializer):
    district = CodeReference(District, help_text="The district's code.")
    name = serializers.CharField()
    line = Text()
    order = serializers.IntegerField(required=False, help_text="Rises along the line, in the even direction.")
    crew = IdOrName(required=False, help_text="The id or the name of a crew of the district.")
    esr_code = ClearableText(help_text=ESR_HELP)
    external_id = ExternalId()


class StationChanges(RequestSerializer):
    district = CodeReference(District, required=False, help_text="Only its own: another takes a transfer.")
    name = serializers.CharField(required=False)
    line = Text()
    order = serializers.IntegerField(required=False, allow_null=True)
    crew = IdOrName(required=False, allow_null=True, help_text="As in a new station; null for none.")
    esr_code = ClearableText(help_text=ESR_HELP)
    external_id = ExternalId()


class StationData(ObjectSerializer):
    id = serializers.IntegerField()
    district = serializers.CharField(source="district.code")
    name = serializers.CharField()
    line = serializers.CharField()
    order = serializers.IntegerField(allow_null=True)
    crew = serializers.IntegerField(source="crew_id", allow_null=True)
    crew_name = serializers.CharField(source="crew.name", allow_null=True)
    esr_code = serializers.CharField()
    external_id = serializers.CharField()


def crew_of(district: District, given: object) -> Crew:
    # Two crews may differ only by case: the one that is named exactly comes first.
    for crew in sorted(district.crews.all(), key=lambda crew: crew.name != given):
        if crew.search_key == search_key(given) if isinstance(given, str) else str(crew.pk) == str(given):
            return crew
    raise Invalid({"crew": _("The district has no such crew.")})


class Stations(Endpoint):
    role_to_write = Role.ENGINEER

    @describe_list("List stations", STATIONS, StationData, name="list_stations")
    def get(self, request: Request) -> Response:
        return self.page_of(STATIONS, StationData)

    @describe("Create a station", {201: StationData}, NewStation, name="create_station")
    def post(self, request: Request) -> Response:
        data = self.read(NewStation)
        if "crew" in data:
            data["crew"] = crew_of(data["district"], data["crew"])
        return Response(StationData(create_station(by=self.user, **data)).data, 201)


class OneStation(Endpoint):
    subject = lock_station
    role_to_write = Role.ENGINEER

    @describe("Read a station", {200: StationData}, name="read_station")
    def get(self, request: Request, pk: int) -> Response:
        return Response(StationData(get_object_or_404(Station.objects.visible_to(self.user), pk=pk)).data)

    @describe("Change any of a station's fields", {200: StationData}, StationChanges, name="change_station")
    def patch(self, request: Request, pk: int) -> Response:
        stations = Station.objects.visible_to(self.user)
        get_object_or_404(stations, pk=pk)
        data = self.read(StationChanges)
        with transaction.atomic():
            # So that the fields that were not sent keep what a colleague has just given them.
            lock(lock_station, {"pk": pk})
            station = get_object_or_404(stations, pk=pk)
            if data.pop("district", station.district) != station.district:
                raise Invalid(
                    {"district": _("A station changes district by a transfer, with a date and a basis.")}
                )
            if data.get("crew") is not None:
                data["crew"] = crew_of(station.district, data["crew"])
            kept = {field: getattr(station, field) for field in AUDITED}
            return Response(StationData(update_station(by=self.user, station=station, **kept | data)).data)
