"""The route of the change feed."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.exchange.feed import StaleCursor, read_feed
from sautops.api.answers import BatchSerializer
from sautops.api.base import DETAIL, Endpoint, Json, ResponseSerializer, describe
from sautops.api.exchange.feed_loaders import LOADERS
from sautops.listing.views import MOST_ROWS, page_limit

PAGE_CHANGES = 500


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class ObjectId(serializers.JSONField):
    pass


class Change(NamedTuple):
    type: str
    id: int | str
    data: Json | None


class ChangeData(BatchSerializer):
    type = serializers.ChoiceField(list(LOADERS))
    id = ObjectId()
    data = serializers.DictField(  # type: ignore[assignment]
        allow_null=True, help_text="The object as its own route now gives it; null if it no longer exists."
    )

    def load(self, rows: Iterable[tuple[str, str]]) -> list[Change]:
        changed, ids = list(rows), defaultdict(list)
        for type_, id_ in changed:
            ids[type_].append(id_)
        found = {type_: LOADERS[type_](self.context["user"], of_type) for type_, of_type in ids.items()}
        return [
            Change(type_, int(id_) if id_.isdigit() else id_, found[type_].get(id_)) for type_, id_ in changed
        ]


class ChangePage(ResponseSerializer):
    results = ChangeData(source="changed", many=True, help_text="Empty only when the caller is up to date.")
    cursor = serializers.CharField(help_text="Send it as `after` next time.")


class Changes(Endpoint):
    @describe(
        "What was created, changed or deleted after a cursor",
        {200: ChangePage, 410: OpenApiResponse(DETAIL, "The database was restored. Start again.")},
        name="list_changes",
        parameters=[
            OpenApiParameter("after", str, description="The last answer's `cursor`; none to start."),
            OpenApiParameter("limit", int, description=f"{PAGE_CHANGES} unless given, {MOST_ROWS} at most."),
        ],
    )
    def get(self, request: Request) -> Response:
        after, limit = request.GET.get("after", ""), page_limit(request.GET, PAGE_CHANGES)
        try:
            page = read_feed(user=self.user, after=after, limit=limit)
        except StaleCursor:
            detail = _(
                "This cursor is from another database, or from before a restore. "
                "Set your copy aside, since it may hold what was lost, and start again with no cursor."
            )
            return Response({"detail": detail}, 410)
        return Response(ChangePage(page, context={"user": self.user}).data)
