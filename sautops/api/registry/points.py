from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.base.doubts import question
from maintenance.checks.register import create_point, revise_point, update_point
from maintenance.norms import ordinates, typed
from maintenance.norms.problems import Problems
from maintenance.registry.models import Point, Revision, Station
from maintenance.registry.nominal import in_order
from sautops.api.base import Endpoint, Json, describe, describe_list, visible
from sautops.api.registry.point_serializers import (
    NewPoint,
    NewRevision,
    PointData,
    PointDetails,
    RevisionData,
    RevisionList,
)
from sautops.ui.lookup import point_or_404
from sautops.web.registry.nominal_facts import later_effects
from sautops.web.registry.point_list import POINTS


class RegisterEndpoint(Endpoint):
    role_to_write = Role.ENGINEER

    def fields_sent(self) -> Json:
        problems = Problems()
        with problems.at("body"):
            data = typed.read_mapping(self.request.data)
        problems.raise_if_any()
        return data


class Points(RegisterEndpoint):
    @describe_list("List or search points", POINTS, PointData, name="list_points")
    def get(self, request: Request) -> Response:
        return self.page_of(POINTS, PointData)

    @describe("Create a point", {201: PointData}, NewPoint, name="create_point")
    def post(self, request: Request) -> Response:
        data = self.fields_sent()
        station = visible(Station, self.user, "station", data.pop("station", None))
        return Response(PointData(create_point(by=self.user, station=station, data=data)).data, 201)


class OnePoint(RegisterEndpoint):
    subject = Point

    def version_of(self, data: Json) -> str:
        # A revision that is dated ahead changes the point too, though today's data do not show it.
        revisions = Revision.objects.filter(point=data["id"]).order_by("pk").values_list("uuid", flat=True)
        return super().version_of({**data, "revisions": list(revisions)})

    @describe("Read a point, with the nominal data now in force", {200: PointData}, name="read_point")
    def get(self, request: Request, pk: int) -> Response:
        return Response(PointData(point_or_404(self.user, pk)).data)

    @describe("Change a point's name or place", {200: PointData}, PointDetails, name="change_point")
    def patch(self, request: Request, pk: int) -> Response:
        point, data = point_or_404(self.user, pk), self.fields_sent()
        station = visible(Station, self.user, "station", data.pop("station")) if "station" in data else None
        # A program that sends back the number that it read leaves the ordinate as it was typed.
        if data.get("km") == ordinates.as_decimal(point.km):
            del data["km"]
        return Response(PointData(update_point(by=self.user, point=point, data=data, station=station)).data)


class Nominals(RegisterEndpoint):
    @describe("List a point's revisions", {200: RevisionList}, name="list_revisions")
    def get(self, request: Request, pk: int) -> Response:
        revisions = in_order(point_or_404(self.user, pk).revisions.all())
        return Response(RevisionList({"results": revisions, "next": None}).data)

    @describe("Change nominal data from a day", {201: RevisionData}, NewRevision, name="revise_point")
    def post(self, request: Request, pk: int) -> Response:
        """Name the lengths that change; null removes one. A list that is given replaces the old one."""
        point, problems = point_or_404(self.user, pk), Problems()
        data = {
            key: value for key, value in self.fields_sent().items() if value is not None or key.endswith("_m")
        }
        with problems.at("effective_on"):
            day = typed.read_date(data.pop("effective_on", None))
        problems.raise_if_any()
        revision = revise_point(
            by=self.user, point=point, effective_on=day, basis=data.pop("basis", ""), changes=data
        )
        for code, text in later_effects(revision):
            question(problems, "effective_on", code, text)
        return Response(RevisionData(revision).data, 201)
