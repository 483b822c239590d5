from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.planning.inbox import mark_read
from maintenance.planning.models import MessageKind
from sautops.api.base import Endpoint, RequestSerializer, ResponseSerializer, describe, describe_list
from sautops.listing.filters import LARGEST_ID
from sautops.web.planning.inbox import MESSAGES


class MessageLine(ResponseSerializer):
    text = serializers.CharField()
    detail = serializers.CharField()
    path = serializers.CharField(help_text="The page that the line links to.")


class MessageSection(ResponseSerializer):
    title = serializers.CharField()
    tone = serializers.CharField()
    lines = MessageLine(many=True)
    more = serializers.IntegerField(help_text="How many lines were left out.")
    more_path = serializers.CharField()


class MessageData(ResponseSerializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(MessageKind.values)
    subject = serializers.CharField()
    sections = MessageSection(many=True)
    written_at = serializers.DateTimeField()
    read_at = serializers.DateTimeField(allow_null=True)
    mailed_at = serializers.DateTimeField(allow_null=True)


class MessagesRead(RequestSerializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID),
        max_length=1000,
        required=False,
        help_text="All of them unless given.",
    )


class MarkedRead(ResponseSerializer):
    marked = serializers.IntegerField(help_text="How many were unread.")


class Inbox(Endpoint):
    @describe_list(
        "List the caller's digests, alerts and comments", MESSAGES, MessageData, name="list_messages"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(MESSAGES, MessageData)


class MarkRead(Endpoint):
    role_to_write = Role.READER

    @describe("Mark the caller's messages as read", {200: MarkedRead}, MessagesRead, name="mark_read")
    def post(self, request: Request) -> Response:
        return Response(MarkedRead({"marked": mark_read(by=self.user, **self.read(MessagesRead))}).data)
