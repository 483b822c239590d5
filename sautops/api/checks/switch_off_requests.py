from uuid import UUID

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.models import RequestState
from maintenance.checks.switch_off_requests import ask_to_switch_off, decline_request
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    Endpoint,
    LocalTime,
    Reference,
    RequestSerializer,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.checks.outbox import FromOutbox
from sautops.web.checks.switch_off_requests import REQUESTS, requests_of


class NewSwitchOffRequest(AtPoint):
    id = client_id()
    point = Reference(Point)
    reason = serializers.CharField()
    asked_on = serializers.DateField(required=False, help_text="Today unless given.")
    asked_time = LocalTime(required=False)


class RequestRefusal(RequestSerializer):
    reason = serializers.CharField()


class SwitchOffRequestData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    point = serializers.IntegerField(source="point_id")
    state = serializers.ChoiceField(
        RequestState.values, help_text="`done` once the point has been off since."
    )
    reason = serializers.CharField()
    asked_by = serializers.CharField(source="asked_by.login")
    asked_at = serializers.DateTimeField()
    received_at = serializers.DateTimeField()
    declined_by = serializers.CharField(source="declined_by.login", allow_null=True)
    declined_at = serializers.DateTimeField(allow_null=True)
    answer = serializers.CharField(help_text="Why it was declined.")


class SwitchOffRequests(FromOutbox):
    @describe_list(
        "List requests to switch off", REQUESTS, SwitchOffRequestData, name="list_switch_off_requests"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(REQUESTS, SwitchOffRequestData)

    @describe(
        "Ask the supervisor to switch a point off",
        {201: SwitchOffRequestData, 200: SwitchOffRequestData},
        NewSwitchOffRequest,
        name="ask_to_switch_off",
    )
    def post(self, request: Request) -> Response:
        asked, is_new = ask_to_switch_off(by=self.user, **self.read_new(NewSwitchOffRequest))
        return Response(SwitchOffRequestData(asked).data, 201 if is_new else 200)


class DeclineRequest(Endpoint):
    role_to_write = Role.SUPERVISOR

    @describe(
        "Decline a request to switch off",
        {200: SwitchOffRequestData},
        RequestRefusal,
        name="decline_switch_off_request",
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        asked = get_object_or_404(requests_of(self.user), uuid=uuid)
        declined = decline_request(by=self.user, request=asked, **self.read(RequestRefusal))
        return Response(SwitchOffRequestData(declined).data)
