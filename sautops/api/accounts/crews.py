from dataclasses import replace

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Role
from maintenance.accounts.structure import create_crew, rename_crew
from maintenance.norms import text_limits
from maintenance.norms.problems import Invalid
from sautops.api.answers import ObjectSerializer
from sautops.api.base import CodeReference, Endpoint, RequestSerializer, describe, describe_list
from sautops.web.accounts import structure

# The page is an administrator's. Here any role reads them, since stations and plans name crews by id.
CREWS = replace(structure.CREWS, least_role=Role.READER)


class NewCrew(RequestSerializer):
    district = CodeReference(District, help_text="The district's code.")
    name = serializers.CharField(max_length=text_limits.NAME)


class CrewChanges(RequestSerializer):
    district = CodeReference(District, required=False, help_text="Only its own.")
    name = serializers.CharField(required=False, max_length=text_limits.NAME)


class CrewData(ObjectSerializer):
    id = serializers.IntegerField()
    district = serializers.CharField(source="district.code")
    name = serializers.CharField()


class Crews(Endpoint):
    role_to_write = Role.ADMIN

    @describe_list("List crews", CREWS, CrewData, name="list_crews")
    def get(self, request: Request) -> Response:
        return self.page_of(CREWS, CrewData)

    @describe("Create a crew", {201: CrewData}, NewCrew, name="create_crew")
    def post(self, request: Request) -> Response:
        return Response(CrewData(create_crew(by=self.user, **self.read(NewCrew))).data, 201)


class OneCrew(Endpoint):
    subject = Crew
    role_to_write = Role.ADMIN

    @describe("Read a crew", {200: CrewData}, name="read_crew")
    def get(self, request: Request, pk: int) -> Response:
        return Response(CrewData(get_object_or_404(Crew.objects.visible_to(self.user), pk=pk)).data)

    @describe("Rename a crew", {200: CrewData}, CrewChanges, name="change_crew")
    def patch(self, request: Request, pk: int) -> Response:
        crew = get_object_or_404(Crew.objects.visible_to(self.user), pk=pk)
        data = self.read(CrewChanges)
        if data.get("district", crew.district) != crew.district:
            raise Invalid({"district": _("A crew stays in its district. Create another one there.")})
        if "name" in data:
            crew = rename_crew(by=self.user, crew=crew, name=data["name"])
        return Response(CrewData(crew).data)
