from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.planning.inbox import mark_read
from maintenance.planning.models import Message, MessageKind
from sautops.api.base import Endpoint, Shape, describe, describe_list
from sautops.web.inbox import MESSAGES


class MessageLine(Shape):
    text = serializers.CharField()
    detail = serializers.CharField()
    path = serializers.CharField(help_text="The page that the line links to.")


class MessageSection(Shape):
    title = serializers.CharField()
    tone = serializers.CharField()
    lines = MessageLine(many=True)
    more = serializers.IntegerField(help_text="How many lines were left out.")
    more_path = serializers.CharField()


class MessageData(Shape):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(MessageKind.values)
    subject = serializers.CharField()
    sections = MessageSection(many=True)
    written_at = serializers.DateTimeField()
    read_at = serializers.DateTimeField(allow_null=True)
    mailed_at = serializers.DateTimeField(allow_null=True)


class MarkedRead(Shape):
    marked = serializers.IntegerField(help_text="How many were unread.")


class Inbox(Endpoint):
    @describe_list(
        "List the caller's digests, alerts and comments", MESSAGES, MessageData, name="list_messages"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(MESSAGES, lambda message: MessageData(message).data)


class ReadAll(Endpoint):
    role_to_write = Role.READER

    @describe("Mark all the caller's messages as read", {200: MarkedRead}, name="mark_all_read")
    def post(self, request: Request) -> Response:
        return Response({"marked": mark_read(by=self.user)})


class ReadOne(Endpoint):
    role_to_write = Role.READER

    @describe("Mark a message as read", {200: MarkedRead}, name="mark_read")
    def post(self, request: Request, pk: int) -> Response:
        message = get_object_or_404(Message.objects.visible_to(self.user), pk=pk)
        return Response({"marked": mark_read(by=self.user, message=message)})


urlpatterns = [
    path("inbox/", Inbox.as_view(), name="inbox"),
    path("inbox/read/", ReadAll.as_view(), name="inbox-read"),
    path("inbox/<int:pk>/read/", ReadOne.as_view(), name="message-read"),
]
