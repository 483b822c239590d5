from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.omissions import omissions_of
from maintenance.checks.signers import signers_of
from maintenance.planning.review import MOST_SIGNED_AT_ONCE, comment_on, countersign
from sautops.api.base import (
    Endpoint,
    Id,
    RequestSerializer,
    ResponseSerializer,
    Texts,
    describe,
    describe_list,
)
from sautops.api.checks.entries import Signature
from sautops.api.checks.records import RecordData
from sautops.api.planning.signatures import SignatureData, SignerData
from sautops.ui.lookup import record_or_404
from sautops.web.planning.review import REVIEW, records_named


class RecordsToSign(RequestSerializer):
    records = Texts(
        most=MOST_SIGNED_AT_ONCE,
        help_text="Ids of records. All are signed or none; one already signed stays as it is.",
    )


class CountersignatureData(ResponseSerializer):
    record = serializers.UUIDField(source="record.uuid")
    by = Signature(source="signature")
    at = serializers.DateTimeField()


class Countersignatures(ResponseSerializer):
    results = CountersignatureData(many=True)


class NewComment(RequestSerializer):
    id = Id(required=False, help_text="If given, the same request sent again saves once.")
    text = serializers.CharField()
    returns = serializers.BooleanField(
        required=False, help_text="A supervisor returns the record for correction."
    )


class CommentData(ResponseSerializer):
    id = serializers.UUIDField(source="uuid")
    record = serializers.UUIDField(source="record.uuid")
    by = Signature(source="signature")
    at = serializers.DateTimeField()
    text = serializers.CharField()
    returns = serializers.BooleanField()


class OmissionData(ResponseSerializer):
    code = serializers.CharField(source="value")
    message = serializers.CharField(source="label")


class ReviewData(ResponseSerializer):
    signers = SignerData(many=True)
    signatures = SignatureData(many=True, help_text="The chained evidence of those given after the saving.")
    omissions = OmissionData(many=True)
    countersignature = CountersignatureData(allow_null=True)
    comments = CommentData(many=True)


class ReviewList(Endpoint):
    @describe_list("List the records that wait for review", REVIEW, RecordData, name="list_awaiting_review")
    def get(self, request: Request) -> Response:
        return self.page_of(REVIEW, RecordData)


class Countersign(Endpoint):
    role_to_write = Role.SUPERVISOR

    @describe("Countersign records", {200: Countersignatures}, RecordsToSign, name="countersign")
    def post(self, request: Request) -> Response:
        records = records_named(self.user, self.read(RecordsToSign)["records"])
        return Response(Countersignatures({"results": countersign(by=self.user, records=records)}).data)


class RecordReview(Endpoint):
    @describe("Read a record's signatures, omissions and comments", {200: ReviewData}, name="read_review")
    def get(self, request: Request, uuid: UUID) -> Response:
        record = record_or_404(self.user, uuid)
        signature, comments = getattr(record, "countersignature", None), record.comments.order_by("pk")
        review = {
            "signers": signers_of([record])[record.pk],
            "signatures": record.signatures.order_by("number"),
            "omissions": omissions_of([record]).get(record.pk, ()),
        }
        return Response(ReviewData(review | {"countersignature": signature, "comments": comments}).data)


class Comments(Endpoint):
    @describe(
        "Comment on a record", {201: CommentData, 200: CommentData}, NewComment, name="comment_on_record"
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        record = record_or_404(self.user, uuid)
        comment, is_new = comment_on(by=self.user, record=record, **self.read_new(NewComment))
        return Response(CommentData(comment).data, 201 if is_new else 200)
