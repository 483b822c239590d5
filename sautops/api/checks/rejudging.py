from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.rejudging import judge_anew, misjudged
from maintenance.checks.second_look import SecondLook
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, Id, RequestSerializer, ResponseSerializer, describe
from sautops.api.checks.records import RecordData
from sautops.ui.lookup import point_or_404


class Rejudging(RequestSerializer):
    reason = serializers.CharField()
    records = serializers.ListField(child=Id(), required=False, help_text="All that can be, unless given.")


class MisjudgedRecord(ObjectSerializer):
    id = serializers.UUIDField(source="record.uuid")
    verdict = serializers.CharField(help_text="As stored.")
    verdict_now = serializers.CharField(
        source="judgement.verdict", allow_null=True, help_text="Null if the sheet now asks for more."
    )
    findings_now = serializers.ListField(source="finding_messages", child=serializers.CharField())
    can_be_amended = serializers.BooleanField(
        source="can_be_saved", help_text="False if its readings do not fit the sheet now."
    )

    def verdict_of(self, look: SecondLook) -> str:
        return str(look.record.body["verdict"])


class MisjudgedRecords(ResponseSerializer):
    results = MisjudgedRecord(many=True)


class Amendments(ResponseSerializer):
    results = RecordData(many=True)


class Rejudge(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "Records that the nominal data of their day now judge otherwise",
        {200: MisjudgedRecords},
        name="list_misjudged",
    )
    def get(self, request: Request, pk: int) -> Response:
        return Response(MisjudgedRecords({"results": misjudged(point_or_404(self.user, pk))}).data)

    @describe("Judge those records anew, as amendments", {200: Amendments}, Rejudging, name="judge_anew")
    def post(self, request: Request, pk: int) -> Response:
        amended = judge_anew(by=self.user, point=point_or_404(self.user, pk), **self.read(Rejudging))
        return Response(Amendments({"results": amended}).data)
