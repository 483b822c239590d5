from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.planning.calendars import issue_feed, revoke_feed
from sautops.api.base import Endpoint, ResponseSerializer, describe
from sautops.web.planning.calendars import feed_address


class CalendarAddress(ResponseSerializer):
    url = serializers.CharField(allow_null=True, help_text="Given only once. It needs no token.")


class Feed(Endpoint):
    role_to_write = Role.READER

    @describe("Issue the caller a new calendar address", {201: CalendarAddress}, name="issue_calendar")
    def post(self, request: Request) -> Response:
        return Response(CalendarAddress({"url": feed_address(request, issue_feed(by=self.user))}).data, 201)

    @describe("Revoke the caller's calendar address", {200: CalendarAddress}, name="revoke_calendar")
    def delete(self, request: Request) -> Response:
        revoke_feed(by=self.user)
        return Response(CalendarAddress({"url": None}).data)
