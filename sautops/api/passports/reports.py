"""The monthly report: its files as it stands, and its issues."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Railway, Role
from passports.models import IssuedReport
from passports.report.issuing import issue_report
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    CodeReference,
    Endpoint,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    describe,
    describe_list,
)
from sautops.api.checks.periods import NameReference
from sautops.web.passports.report_form import ReportForm
from sautops.web.passports.reports import ISSUES, MEDIA_TYPES, issue_or_404, issue_response, report_response

SCOPE = [
    OpenApiParameter("railway", str, description="A name. With no district or crew, its whole report."),
    OpenApiParameter("district", str, description="A code. By default your own district or railway."),
    OpenApiParameter("crew", int),
    OpenApiParameter("since", OpenApiTypes.DATE, description="By default the last month that has ended."),
    OpenApiParameter("until", OpenApiTypes.DATE),
]


class NewIssue(RequestSerializer):
    railway = NameReference(Railway, required=False, help_text="The railway's name.")
    district = CodeReference(District, required=False, help_text="By default your own district or railway.")
    crew = Reference(Crew, required=False)
    since = serializers.DateField()
    until = serializers.DateField()


class IssueData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    railway = serializers.CharField(source="railway.name")
    district = serializers.CharField(allow_null=True)
    crew = serializers.IntegerField(source="crew_id", allow_null=True)
    since = serializers.DateField()
    until = serializers.DateField()
    number = serializers.IntegerField(help_text="Among the issues for this place and period.")
    issued_by = serializers.DictField(source="signature", child=serializers.CharField())
    issued_at = serializers.DateTimeField()

    def district_of(self, issued: IssuedReport) -> str | None:
        return issued.district.code if issued.district else None


class ReportChangeData(ResponseSerializer):
    section = serializers.CharField()
    row = serializers.CharField()
    was = serializers.CharField()
    now = serializers.CharField()


class WholeIssueData(IssueData):
    numbers = serializers.DictField(child=serializers.CharField(), help_text="The summary, as decimals.")
    changes = ReportChangeData(many=True, help_text="Since the issue before, in Russian.")

    def numbers_of(self, issued: IssuedReport) -> dict[str, str]:
        return {key: str(value) for key, value in issued.report.numbers.items()}

    def changes_of(self, issued: IssuedReport) -> list[dict[str, object]]:
        rows = changes.rows.values() if (changes := issued.changes) else ()
        return [dict(zip(("section", "row", "was", "now"), row, strict=True)) for row in rows]


class Issues(Endpoint):
    role_to_write = Role.SUPERVISOR

    @describe_list("List issued reports", ISSUES, IssueData, name="list_issued_reports")
    def get(self, request: Request) -> Response:
        return self.page_of(ISSUES, IssueData)

    @describe(
        "Issue a report", {201: WholeIssueData, 200: WholeIssueData}, NewIssue, name="issue_monthly_report"
    )
    def post(self, request: Request) -> Response:
        """If nothing has changed since the last issue, it answers 200 with that one."""
        scope = ReportForm(self.read(NewIssue), self.user).scope()
        issued, is_new = issue_report(by=self.user, scope=scope)
        return Response(WholeIssueData(issued).data, 201 if is_new else 200)


class OneIssue(Endpoint):
    @describe("Read an issued report", {200: WholeIssueData}, name="read_issued_report")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(WholeIssueData(issue_or_404(self.user, uuid)).data)


def report_file(kind: str) -> Any:
    class ReportFile(Endpoint):
        @describe(
            f"The monthly report as {kind.upper()}",
            {(200, MEDIA_TYPES[kind]): OpenApiTypes.BINARY},
            name=f"monthly_report_{kind}",
            parameters=SCOPE,
        )
        def get(self, request: Request) -> HttpResponse:
            """The last issue if it still holds, or else a draft with what has changed. It issues nothing."""
            return report_response(self.user, ReportForm(request.GET, self.user).scope(), kind)

    return ReportFile.as_view()


def issue_file(kind: str) -> Any:
    class IssueFile(Endpoint):
        @describe(
            f"An issued report as {kind.upper()}",
            {(200, MEDIA_TYPES[kind]): OpenApiTypes.BINARY},
            name=f"issued_report_{kind}",
        )
        def get(self, request: Request, uuid: UUID) -> HttpResponse:
            return issue_response(issue_or_404(self.user, uuid), kind)

    return IssueFile.as_view()
