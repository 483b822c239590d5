import json
from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.exchange.models import ImportRun
from maintenance.exchange.report import worded_fault
from maintenance.exchange.runs import rerun_import, start_import
from maintenance.exchange.table_kinds import TABLES
from maintenance.norms.problems import Invalid
from sautops.api.answers import ObjectSerializer, VerbatimSerializer
from sautops.api.base import (
    CodeReference,
    Endpoint,
    Id,
    Json,
    RequestSerializer,
    ResponseSerializer,
    Text,
    describe,
    describe_list,
    filters_of,
)
from sautops.api.checks.attachments import File
from sautops.listing.exports import XLSX
from sautops.web.exchange.imports import IMPORTS, STATES, run_or_404, template_file
from sautops.web.registry.point_list import POINTS, register_file


class NewImport(RequestSerializer):
    id = Id(required=False, help_text="Made by the client: the same request sent again starts one import.")
    kind = serializers.ChoiceField(list(TABLES))
    district = CodeReference(District, help_text="The district's code.")
    file = File(help_text="XLSX, XLS, ODS or CSV.")
    dry_run = serializers.BooleanField(required=False, help_text="Checks the file, and saves nothing.")
    mapping = Text(
        help_text='JSON: a column\'s key by its heading, such as {"Светофор": "point"}, and a passport\'s '
        'point by its sheet, such as {"sheet:Лист1": "Озёрная, Вх.Н"}. "-" leaves either out.'
    )


class ImportAgain(RequestSerializer):
    dry_run = serializers.BooleanField()
    mapping = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="Replaces the earlier choices for these headings and sheets. An empty value withdraws one.",
    )
    kind = serializers.ChoiceField(list(TABLES), required=False, help_text="Reads the file as this kind.")


class ImportFault(ResponseSerializer):
    sheet = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    heading = serializers.CharField()
    value = serializers.CharField()
    cause = serializers.CharField()


class ImportReport(VerbatimSerializer):
    created = serializers.IntegerField()
    changed = serializers.IntegerField()
    skipped = serializers.IntegerField()
    out_of_norm = serializers.IntegerField()
    fault_count = serializers.IntegerField()
    faults = ImportFault(many=True)
    notes = ImportFault(many=True, help_text="What was passed over, and what was read though it is hidden.")
    passed_over = serializers.IntegerField(required=False, help_text="How many rows were passed over.")
    warnings = ImportFault(
        many=True, required=False, help_text="Doubtful values, which are imported as they are."
    )
    unknown_columns = serializers.ListField(child=serializers.DictField(child=serializers.CharField()))
    columns = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        required=False,
        help_text="The headings that were recognised or mapped, each with its column's `key`.",
    )
    sheets = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        required=False,
        help_text="Passport sheets whose `point` must be chosen, or was.",
    )
    looks_like = serializers.CharField(
        required=False,
        allow_null=True,
        help_text="The kind of a file that was refused for being of that kind.",
    )
    new_stations = serializers.ListField(child=serializers.CharField())
    lines = serializers.ListField(
        child=serializers.DictField(), help_text="The first 200 rows of each result."
    )


class ImportData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    kind = serializers.ChoiceField(list(TABLES))
    district = serializers.CharField(source="district.code")
    name = serializers.CharField()
    state = serializers.ChoiceField(list(STATES))
    percent = serializers.IntegerField()


class WholeImport(ImportData):
    report = ImportReport(allow_null=True)


def outcome(run: ImportRun, done: int) -> Response:
    """202 while a large file is being read; 400 with every fault for a file that is refused."""
    if run.state == "refused" and run.report:
        return Response({"file": [worded_fault(fault) for fault in run.report["faults"]]}, 400)
    warnings = [
        {"key": "file", "code": "doubtful_value", "message": worded_fault(warning)}
        for warning in (run.report or {}).get("warnings", ())
    ]
    answer = WholeImport(run).data | ({"warnings": warnings} if warnings else {})
    return Response(answer, 202 if run.report is None else done)


def read_json(text: str) -> Any:
    try:
        return json.loads(text or "{}")
    except (ValueError, RecursionError) as error:
        raise Invalid({"mapping": _("This is not valid JSON: %(cause)s") % {"cause": error}}) from None


class ImportEndpoint(Endpoint):
    role_to_write = Role.SUPERVISOR


class Imports(ImportEndpoint):
    parser_classes = [MultiPartParser]

    @describe_list("List imports", IMPORTS, ImportData, name="list_imports")
    def get(self, request: Request) -> Response:
        return self.page_of(IMPORTS, ImportData)

    @describe(
        "Import a file, all or nothing", {201: WholeImport, 202: WholeImport}, NewImport, name="start_import"
    )
    def post(self, request: Request) -> Response:
        data: Json = {"dry_run": False, "mapping": ""} | self.read_new(NewImport)
        data["mapping"] = read_json(data["mapping"])
        return outcome(start_import(by=self.user, name=data["file"].name, **data), 201)


class OneImport(ImportEndpoint):
    subject = ImportRun

    @describe("Read an import's progress and report", {200: WholeImport}, name="read_import")
    def get(self, request: Request, uuid: UUID) -> Response:
        run = run_or_404(self.user, uuid)
        return Response(WholeImport(run).data)

    @describe(
        "Import a file that was previewed",
        {200: WholeImport, 202: WholeImport},
        ImportAgain,
        name="rerun_import",
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        run = run_or_404(self.user, uuid)
        data: Json = {"mapping": {}} | self.read(ImportAgain)
        return outcome(rerun_import(by=self.user, run=run, **data), 200)


class Template(Endpoint):
    @describe(
        "An empty workbook with its columns explained",
        {(200, XLSX): OpenApiTypes.BINARY},
        name="import_template",
        parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=list(TABLES))],
    )
    def get(self, request: Request, kind: str) -> HttpResponseBase:
        return template_file(kind)


class Register(Endpoint):
    @describe(
        "The register, as a workbook that can be imported",
        {(200, XLSX): OpenApiTypes.BINARY},
        name="export_points_xlsx",
        parameters=filters_of(POINTS),
    )
    def get(self, request: Request) -> HttpResponseBase:
        return register_file(POINTS, self.user, request.GET, "xlsx")
