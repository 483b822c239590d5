from contextlib import suppress
from datetime import date
from uuid import UUID

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.blank import blank_sheet, days_of_sheet, last_passed
from maintenance.checks.evaluate import applies, evaluate, spec_to_judge
from maintenance.checks.models import Entry, Record
from maintenance.norms import typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.registry.models import Point
from sautops.api.answers import VerbatimSerializer
from sautops.api.base import Endpoint, RequestSerializer, ResponseSerializer, describe
from sautops.api.checks.records import FindingData, Readings
from sautops.ui.lookup import point_or_404


class FieldData(ResponseSerializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    question = serializers.CharField(required=False, help_text="What a form asks in place of the label.")
    answers = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="The words on the buttons: `yes` stores true, even where it reads “absent”.",
    )
    type = serializers.ChoiceField(["number", "boolean", "code", "choice", "date"])
    required = serializers.BooleanField()  # type: ignore[assignment]
    unit = serializers.CharField(allow_null=True)
    min = serializers.CharField(allow_null=True)
    max = serializers.CharField(allow_null=True)
    norm = serializers.CharField()
    clause = serializers.CharField()
    terminals = serializers.CharField()
    hint = serializers.CharField()
    step = serializers.IntegerField(help_text="An index into `steps`.")
    rules = serializers.ListField(child=serializers.DictField())


class SheetData(VerbatimSerializer):
    card = serializers.IntegerField()
    title = serializers.CharField()
    spec = serializers.CharField(help_text="The digest of the nominal data that shaped the sheet.")
    steps = serializers.ListField(child=serializers.DictField(child=serializers.CharField()))
    fields = FieldData(many=True)  # type: ignore[assignment]
    since = serializers.DateField(allow_null=True, help_text="The first day on which the sheet is this one.")
    until = serializers.DateField(allow_null=True, help_text="The first day on which it is another.")
    last = serializers.DictField(allow_null=True, help_text="The day and readings of the last pass.")


class FilledSheet(RequestSerializer):
    performed_on = serializers.DateField()
    readings = Readings()


class Verdict(ResponseSerializer):
    verdict = serializers.ChoiceField(["pass", "fail"])
    findings = FindingData(many=True)


def spec_with_card(
    point: Point, card: int, day: date, readings: object = None, original: Entry | None = None
) -> Spec:
    spec = spec_to_judge(point, card, day, readings=readings, original=original)
    if not applies(point, spec, card, amending=original is not None):
        raise Http404
    return spec


class CardSheet(Endpoint):
    @describe(
        "A card's sheet for a point",
        {200: SheetData},
        name="read_sheet",
        parameters=[
            OpenApiParameter("on", date, description="The day of the check: today unless given."),
            OpenApiParameter("amends", UUID, description="The record that is being corrected on this sheet."),
        ],
    )
    def get(self, request: Request, pk: int, card: int) -> Response:
        point, problems = point_or_404(self.user, pk), Problems()
        with problems.at("on"):
            day = typed.read_date(request.GET.get("on") or point.district.today())
        problems.raise_if_any()
        original = None
        with suppress(ValueError):
            original = Record.objects.filter(
                point=point, card=card, uuid=UUID(request.GET.get("amends", ""))
            ).first()
        sheet = blank_sheet(
            spec_with_card(point, card, day, original=original), card, last_passed(point, card, day)
        )
        return Response(SheetData(sheet | days_of_sheet(point, day)).data)


class Evaluation(Endpoint):
    role_to_write = Role.READER
    stores_nothing = True

    @describe("Judge readings without storing them", {200: Verdict}, FilledSheet, name="evaluate")
    def post(self, request: Request, pk: int, card: int) -> Response:
        point, data = point_or_404(self.user, pk), self.read(FilledSheet)
        spec = spec_with_card(point, card, data["performed_on"], data["readings"])
        judgement = evaluate(point, spec, card, data["performed_on"], data["readings"])
        findings = [finding.describe(sheet_for(spec, card)) for finding in judgement.findings]
        return Response(Verdict({"verdict": judgement.verdict, "findings": findings}).data)
