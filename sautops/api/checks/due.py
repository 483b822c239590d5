from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.due import STATUSES
from maintenance.checks.models import Due
from sautops.api.base import Endpoint, Json, ResponseSerializer, describe_list
from sautops.web.checks.due import DUE, status_of


class DueData(ResponseSerializer):
    point = serializers.IntegerField()
    card = serializers.IntegerField()
    due_on = serializers.DateField(allow_null=True)
    status = serializers.ChoiceField(list(STATUSES))
    reason = serializers.CharField(help_text="Why it is due, in words.")
    reason_code = serializers.CharField()
    failed = serializers.BooleanField(help_text="The card's latest check is a failure.")
    last_passed_on = serializers.DateField(allow_null=True)


def due_json(due: Due) -> Json:
    return {
        "point": due.point_id,
        "card": due.card,
        "due_on": due.due_on,
        "status": status_of(due),
        "reason": due.why,
        "reason_code": due.reason,
        "failed": due.failed,
        "last_passed_on": due.last_passed_on,
    }


class DueDates(Endpoint):
    @describe_list("List due dates", DUE, DueData, name="list_due_dates")
    def get(self, request: Request) -> Response:
        return self.page_of(DUE, due_json)
