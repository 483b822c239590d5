from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.accounts.structure import create_district
from sautops.api.base import Endpoint, Json, RequestSerializer, ResponseSerializer, describe, describe_list
from sautops.web.accounts.structure import DISTRICTS


class NewDistrict(RequestSerializer):
    code = serializers.CharField(max_length=32)
    name = serializers.CharField(max_length=100)
    railway = serializers.CharField(max_length=100, help_text="The railway's name.")
    timezone = serializers.CharField(help_text="Such as Asia/Yekaterinburg.")


class DistrictData(ResponseSerializer):
    id = serializers.IntegerField()
    code = serializers.CharField()
    name = serializers.CharField()
    railway = serializers.CharField()
    timezone = serializers.CharField()


def district_json(district: District) -> Json:
    return {
        "id": district.pk,
        "code": district.code,
        "name": district.name,
        "railway": district.railway.name,
        "timezone": district.timezone,
    }


class Districts(Endpoint):
    role_to_write = Role.ADMIN

    @describe_list("List districts", DISTRICTS, DistrictData, name="list_districts")
    def get(self, request: Request) -> Response:
        return self.page_of(DISTRICTS, district_json)

    @describe("Create a district", {201: DistrictData}, NewDistrict, name="create_district")
    def post(self, request: Request) -> Response:
        return Response(district_json(create_district(by=self.user, **self.read(NewDistrict))), 201)
