from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.due import STATUSES
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, describe_list
from sautops.web.checks.due import DUE, status_of


class DueData(ObjectSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField(allow_null=True)
    status = serializers.ChoiceField(list(STATUSES))
    reason = serializers.CharField(source="why", help_text="Why it is due, in words.")
    reason_code = serializers.CharField(source="reason")
    failed = serializers.BooleanField(help_text="The card's latest check is a failure.")
    last_passed_on = serializers.DateField(allow_null=True)

    status_of = staticmethod(status_of)


class DueDates(Endpoint):
    @describe_list("List due dates", DUE, DueData, name="list_due_dates")
    def get(self, request: Request) -> Response:
        return self.page_of(DUE, DueData)
