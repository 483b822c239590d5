from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.accounts.structure import create_district
from maintenance.norms import text_limits
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, RequestSerializer, Text, describe, describe_list
from sautops.web.accounts.structure import DISTRICTS


class NewDistrict(RequestSerializer):
    code = serializers.CharField(max_length=text_limits.DISTRICT_CODE)
    name = serializers.CharField(max_length=text_limits.NAME)
    railway = serializers.CharField(max_length=text_limits.NAME, help_text="The railway's name.")
    timezone = serializers.CharField(help_text="Such as Asia/Yekaterinburg.")
    railway_heading = Text(
        max_length=text_limits.NAME, help_text="Sets the heading of all that railway's documents."
    )


class DistrictData(ObjectSerializer):
    id = serializers.IntegerField()
    code = serializers.CharField()
    name = serializers.CharField()
    railway = serializers.CharField(source="railway.name")
    railway_heading = serializers.CharField(source="railway.heading")
    timezone = serializers.CharField()


class Districts(Endpoint):
    role_to_write = Role.ADMIN

    @describe_list("List districts", DISTRICTS, DistrictData, name="list_districts")
    def get(self, request: Request) -> Response:
        return self.page_of(DISTRICTS, DistrictData)

    @describe("Create a district", {201: DistrictData}, NewDistrict, name="create_district")
    def post(self, request: Request) -> Response:
        return Response(DistrictData(create_district(by=self.user, **self.read(NewDistrict))).data, 201)
