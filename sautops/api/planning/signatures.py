"""Performers confirm or decline the records that name them."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.confirming import awaiting_confirmation, confirm, decline
from maintenance.checks.models import Meaning
from maintenance.checks.signers import Standing
from maintenance.planning.review import MOST_SIGNED_AT_ONCE
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    Endpoint,
    Id,
    Json,
    RequestSerializer,
    ResponseSerializer,
    Texts,
    describe,
    describe_list,
)
from sautops.api.checks.entries import Signature
from sautops.api.checks.records import RecordData
from sautops.ui.lookup import record_or_404
from sautops.web.checks.records import RECORDS
from sautops.web.planning.review import records_named

TO_CONFIRM = replace(RECORDS, rows=lambda user: RECORDS.rows(user).filter(pk__in=awaiting_confirmation(user)))


class Confirmation(RequestSerializer):
    id = Id(required=False)


class Refusal(Confirmation):
    reason = serializers.CharField()


class RecordsToConfirm(RequestSerializer):
    records = Texts(most=MOST_SIGNED_AT_ONCE, help_text="Ids of records. All are signed or none.")


class SignatureData(ObjectSerializer):
    id = serializers.UUIDField()
    format = serializers.IntegerField()
    point = serializers.IntegerField()
    number = serializers.IntegerField(help_text="In the point's chain of signatures.")
    record = serializers.UUIDField()
    record_hash = serializers.CharField()
    meaning = serializers.ChoiceField([Meaning.PERFORMED, Meaning.DECLINED, Meaning.COUNTERSIGNED])
    named_as = serializers.CharField(
        required=False, help_text="The login by which the record names the signer."
    )
    reason = serializers.CharField(required=False)
    chained_at = serializers.DateTimeField(required=False, help_text="Of one that format 1 kept unchained.")
    by = Signature()
    account = serializers.IntegerField()
    at = serializers.DateTimeField()
    hash = serializers.CharField()

    # The other fields stand in the chain's own text.
    derived = ("hash",)

    def to_representation(self, instance: Any) -> Json:
        return dict(instance.body) | super().to_representation(instance)


class GivenSignatures(ResponseSerializer):
    results = SignatureData(many=True)


class SignerData(ResponseSerializer):
    meaning = serializers.ChoiceField([one for one in Meaning.values if one != Meaning.DECLINED])
    by = Signature(source="person")
    standing = serializers.ChoiceField(Standing.values, help_text="Anything but `signed` is only a name.")
    at = serializers.DateTimeField(allow_null=True)
    reason = serializers.CharField(help_text="Why they declined.")


SIGNED = {201: SignatureData, 200: SignatureData}


class Confirm(Endpoint):
    @describe("Sign a record as one of its performers", SIGNED, Confirmation, name="confirm_record")
    def post(self, request: Request, uuid: UUID) -> Response:
        [signature] = confirm(
            by=self.user, records=[record_or_404(self.user, uuid)], **self.read(Confirmation)
        )
        return Response(SignatureData(signature).data, 201 if signature.is_new else 200)


class Decline(Endpoint):
    @describe("Deny having performed a record's work", SIGNED, Refusal, name="decline_record")
    def post(self, request: Request, uuid: UUID) -> Response:
        [signature] = decline(by=self.user, records=[record_or_404(self.user, uuid)], **self.read(Refusal))
        return Response(SignatureData(signature).data, 201 if signature.is_new else 200)


class Confirmations(Endpoint):
    @describe_list(
        "List the records that wait for the caller's signature",
        TO_CONFIRM,
        RecordData,
        name="list_to_confirm",
    )
    def get(self, request: Request) -> Response:
        return self.page_of(TO_CONFIRM, RecordData)

    @describe(
        "Sign several records as their performer",
        {200: GivenSignatures},
        RecordsToConfirm,
        name="confirm_records",
    )
    def post(self, request: Request) -> Response:
        records = records_named(self.user, self.read(RecordsToConfirm)["records"])
        return Response(GivenSignatures({"results": confirm(by=self.user, records=records)}).data)
