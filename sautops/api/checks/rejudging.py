from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.rejudging import judge_anew, misjudged
from maintenance.checks.second_look import SecondLook
from sautops.api.base import Endpoint, Id, Json, RequestSerializer, ResponseSerializer, describe
from sautops.api.checks.records import RecordData, record_json
from sautops.ui.lookup import point_or_404


class Rejudging(RequestSerializer):
    reason = serializers.CharField()
    records = serializers.ListField(child=Id(), required=False, help_text="All that can be, unless given.")


class MisjudgedRecord(ResponseSerializer):
    id = serializers.UUIDField()
    verdict = serializers.CharField(help_text="As stored.")
    verdict_now = serializers.CharField(allow_null=True, help_text="Null if the sheet now asks for more.")
    findings_now = serializers.ListField(child=serializers.CharField())
    can_be_amended = serializers.BooleanField(help_text="False if its readings do not fit the sheet now.")


class MisjudgedRecords(ResponseSerializer):
    results = MisjudgedRecord(many=True)


class Amendments(ResponseSerializer):
    results = RecordData(many=True)


def look_json(look: SecondLook) -> Json:
    return {
        "id": look.record.uuid,
        "verdict": look.record.body["verdict"],
        "verdict_now": look.judgement and look.judgement.verdict,
        "findings_now": look.finding_messages,
        "can_be_amended": look.can_be_saved,
    }


class Rejudge(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "Records that the nominal data of their day now judge otherwise",
        {200: MisjudgedRecords},
        name="list_misjudged",
    )
    def get(self, request: Request, pk: int) -> Response:
        return Response({"results": [look_json(look) for look in misjudged(point_or_404(self.user, pk))]})

    @describe("Judge those records anew, as amendments", {200: Amendments}, Rejudging, name="judge_anew")
    def post(self, request: Request, pk: int) -> Response:
        amended = judge_anew(by=self.user, point=point_or_404(self.user, pk), **self.read(Rejudging))
        return Response({"results": [record_json(record) for record in amended]})
