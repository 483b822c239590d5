from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.models import Entry
from maintenance.checks.omissions import warn_of_omissions
from maintenance.checks.recording import (
    MOST_INSTRUMENTS,
    MOST_PERFORMERS,
    CheckEntry,
    record_check,
    record_checks,
)
from maintenance.norms.cards import SHEETS
from maintenance.registry.models import Point
from sautops.api.answers import VerbatimSerializer
from sautops.api.base import (
    Endpoint,
    Id,
    Json,
    LocalTime,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    Text,
    Texts,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.checks.entries import EntryData, Signature, saved
from sautops.api.checks.outbox import FromOutbox
from sautops.ui.lookup import record_or_404
from sautops.web.checks.records import RECORDS

READING = {"oneOf": [{"type": "string"}, {"type": "number"}, {"type": "boolean"}]}


@extend_schema_field({"type": "object", "additionalProperties": READING})
class Readings(serializers.Field[Any, Any, Any, Any]):
    """Values by sheet key. The judge reads them."""

    def to_internal_value(self, data: Any) -> Any:
        return data


def card_number() -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=1,
        max_value=max(SHEETS),
        help_text="A card's number; 7 and 8 are the sheets of commissioning.",
    )


class NewRecord(AtPoint):
    id = Id(help_text="Made by the client: the same request sent again saves once.")
    point = Reference(Point)
    card = card_number()
    performed_on = serializers.DateField()
    performed_time = LocalTime(required=False)
    readings = Readings()
    performed_by = Texts(
        most=MOST_PERFORMERS, required=False, help_text="Logins or names. The caller unless given."
    )
    instruments = Texts(most=MOST_INSTRUMENTS, required=False)
    journal_entry = Text()
    note = Text()
    amends = Id(required=False, help_text="The record of the same point and card that this one replaces.")
    reason = Text(help_text="Required with `amends`.")
    spec = Text(help_text="The sheet's `spec`. If given, the record is refused once the nominal data differ.")


class CheckOfVisit(RequestSerializer):
    id = Id(help_text="The record's id, made by the client.")
    card = card_number()
    readings = Readings()
    instruments = Texts(most=MOST_INSTRUMENTS, required=False)
    spec = Text(help_text="As in a single check.")


class NewRecords(AtPoint):
    point = Reference(Point)
    performed_on = serializers.DateField()
    performed_time = LocalTime(required=False)
    performed_by = Texts(most=MOST_PERFORMERS, required=False, help_text="As in a single check.")
    journal_entry = Text()
    note = Text()
    checks = serializers.ListField(
        child=CheckOfVisit(),
        min_length=1,
        max_length=len(SHEETS),
        help_text="In the order of the work. A fault is named `INDEX.KEY`.",
    )


class FindingData(VerbatimSerializer):
    key = serializers.CharField()
    code = serializers.CharField()
    args = serializers.DictField(child=serializers.CharField())
    message = serializers.CharField()
    clause = serializers.CharField()


class RecordData(EntryData):
    card = serializers.IntegerField()
    performed_on = serializers.DateField()
    performed_time = LocalTime(allow_null=True)
    readings = Readings()
    verdict = serializers.ChoiceField(["pass", "fail"])
    findings = FindingData(many=True)
    performed_by = Signature(many=True)
    instruments = Texts()
    journal_entry = serializers.CharField()
    note = serializers.CharField()
    amends = serializers.UUIDField(allow_null=True)
    reason = serializers.CharField()
    copied = serializers.BooleanField(help_text="Copied from a paper passport.")
    copied_from = serializers.UUIDField(
        required=False, help_text="The check of section 2 that gave this row."
    )
    spec = serializers.CharField(help_text="The digest of the nominal data that judged it.")
    norms = serializers.CharField(help_text="The edition of the norms that judged it.")

    derived = (*EntryData.derived, "findings")

    def findings_of(self, record: Entry) -> list[Json]:
        return [finding.describe(record.sheet) for finding in record.findings]


class Records(FromOutbox):
    @describe_list("List records, the amended and voided ones too", RECORDS, RecordData, name="list_records")
    def get(self, request: Request) -> Response:
        return self.page_of(RECORDS, RecordData)

    @describe(
        "Save a check, passed or failed", {201: RecordData, 200: RecordData}, NewRecord, name="save_record"
    )
    def post(self, request: Request) -> Response:
        record = record_check(by=self.user, entry=CheckEntry(**self.read(NewRecord)))
        warn_of_omissions([record])
        return saved(record, RecordData(record).data)


class SavedRecords(ResponseSerializer):
    results = RecordData(many=True)


class RecordBatch(FromOutbox):
    @describe(
        "Save the checks of one visit to a point, all or none",
        {201: SavedRecords, 200: SavedRecords},
        NewRecords,
        name="save_records",
    )
    def post(self, request: Request) -> Response:
        visit = self.read(NewRecords)
        checks = visit.pop("checks")
        records = record_checks(by=self.user, entries=[CheckEntry(**visit, **check) for check in checks])
        warn_of_omissions(records)
        is_new = any(record.is_new for record in records)
        return Response(SavedRecords({"results": records}).data, 201 if is_new else 200)


class OneRecord(Endpoint):
    @describe("Read a record", {200: RecordData}, name="read_record")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(RecordData(record_or_404(self.user, uuid)).data)
