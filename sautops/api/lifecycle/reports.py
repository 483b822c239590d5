from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.models.reports import ReportCause, Severity
from maintenance.lifecycle.patterns import suspect_locomotives, suspect_points
from maintenance.lifecycle.reports import FINDINGS, correct_report, enter_report, investigate, likely_points
from maintenance.norms import ordinates
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    ORDINATE_HELP,
    CodeReference,
    Endpoint,
    Json,
    LocalTime,
    Number,
    Reference,
    RequestSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.web.lifecycle.reports import REPORTS, report_or_404, reports_of


class NewReport(RequestSerializer):
    id = client_id()
    district = CodeReference(District)
    day = serializers.DateField()
    time = LocalTime(required=False)
    train = serializers.CharField()
    locomotive = serializers.CharField()
    signal = Text(help_text="This or `km` is needed.")
    km = Number(required=False, help_text=ORDINATE_HELP)
    description = serializers.CharField()
    severity = serializers.ChoiceField(Severity.values, help_text="`glitch` is a сбой, `failure` an отказ.")
    point = Reference(Point, required=False)


class ReportCorrection(RequestSerializer):
    reason = serializers.CharField()
    day = serializers.DateField(required=False)
    time = LocalTime(required=False, allow_null=True)
    train = Text()
    locomotive = Text()
    signal = Text()
    km = Number(required=False, allow_null=True, help_text=ORDINATE_HELP)
    description = Text()
    severity = serializers.ChoiceField(Severity.values, required=False)


class Investigation(RequestSerializer):
    point = Reference(Point, required=False, allow_null=True)
    cause = serializers.ChoiceField(
        ["", *ReportCause.values], required=False, help_text="It ends the investigation."
    )
    conclusion = Text()
    opens_defect = serializers.BooleanField(required=False)


class CrewReportData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    district = serializers.CharField(source="district.code")
    day = serializers.DateField()
    time = serializers.CharField(allow_null=True)
    train = serializers.CharField()
    locomotive = serializers.CharField()
    signal = serializers.CharField()
    km = serializers.CharField()
    ordinate = serializers.CharField(source="km", help_text="The kilometre as it was typed.")
    description = serializers.CharField()
    severity = serializers.CharField()
    point = serializers.IntegerField(source="point_id", allow_null=True)
    cause = serializers.CharField()
    conclusion = serializers.CharField()
    defect = serializers.UUIDField(source="standing_defect.uuid", allow_null=True)

    def km_of(self, report: CrewReport) -> str:
        return ordinates.as_decimal(report.km)


class WholeReport(CrewReportData):
    likely_points = serializers.ListField(
        child=serializers.IntegerField(), help_text="Until it has a `point`: those that its place may mean."
    )

    def likely_points_of(self, report: CrewReport) -> list[int]:
        return [] if report.point_id else [point.pk for point in likely_points(report)]


class Suspects(ObjectSerializer):
    points = serializers.ListField(
        child=serializers.DictField(), help_text="`point`, and its number of `locomotives`."
    )
    locomotives = serializers.ListField(
        child=serializers.DictField(), help_text="`name`, and its number of `points`."
    )

    def points_of(self, reports: QuerySet[CrewReport]) -> list[Json]:
        return [{key: row[key] for key in ("point", "locomotives")} for row in suspect_points(reports)]

    def locomotives_of(self, reports: QuerySet[CrewReport]) -> list[Json]:
        return [{key: row[key] for key in ("name", "points")} for row in suspect_locomotives(reports)]


class Reports(Endpoint):
    @describe_list("List crews' reports", REPORTS, CrewReportData, name="list_reports")
    def get(self, request: Request) -> Response:
        return self.page_of(REPORTS, CrewReportData)

    @describe("Enter a driver's report", {201: WholeReport, 200: WholeReport}, NewReport, name="enter_report")
    def post(self, request: Request) -> Response:
        report, is_new = enter_report(by=self.user, **self.read_new(NewReport))
        return Response(WholeReport(report).data, 201 if is_new else 200)


class OneReport(Endpoint):
    role_to_write = Role.SUPERVISOR
    subject = CrewReport

    @describe("Read a driver's report", {200: WholeReport}, name="read_report")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(WholeReport(get_object_or_404(reports_of(self.user), uuid=uuid)).data)

    @describe(
        "Tie a report to a point, or end its investigation",
        {200: WholeReport},
        Investigation,
        name="investigate",
    )
    def patch(self, request: Request, uuid: UUID) -> Response:
        report = report_or_404(self.user, uuid)
        data = {field: getattr(report, field) for field in FINDINGS} | self.read(Investigation)
        return Response(WholeReport(investigate(by=self.user, report=report, **data)).data)


class CorrectReport(Endpoint):
    @describe("Correct what a report says", {200: WholeReport}, ReportCorrection, name="correct_report")
    def post(self, request: Request, uuid: UUID) -> Response:
        report = report_or_404(self.user, uuid)
        return Response(
            WholeReport(correct_report(by=self.user, report=report, **self.read(ReportCorrection))).data
        )


class ReportSuspects(Endpoint):
    @describe("Points and locomotives that are reported repeatedly", {200: Suspects}, name="read_suspects")
    def get(self, request: Request) -> Response:
        return Response(Suspects(reports_of(self.user)).data)
