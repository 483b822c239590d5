"""The change feed: each changed object as it is now, in the form that its own route gives."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import User
from maintenance.checks.models import Signature
from maintenance.exchange.feed import StaleCursor, read_feed
from maintenance.planning.feed_dependents import day_id
from maintenance.planning.models import Comment, Countersignature
from maintenance.registry.models import Point, Revision, Station
from sautops.api.accounts.districts import DistrictData
from sautops.api.answers import BatchSerializer
from sautops.api.base import DETAIL, Endpoint, Json, ResponseSerializer, describe
from sautops.api.checks.attachments import ATTACHMENTS, AttachmentData
from sautops.api.checks.defects import DefectData
from sautops.api.checks.events import EventData
from sautops.api.checks.periods import PeriodData
from sautops.api.checks.records import RecordData
from sautops.api.planning.plans import DAYS, ITEMS, PLANS, DistrictDayData, PlanData, PlanItemData
from sautops.api.planning.review import CommentData, CountersignatureData
from sautops.api.planning.signatures import SignatureData
from sautops.api.planning.trips import WholeTrip
from sautops.api.registry.point_serializers import PointData, RevisionData
from sautops.api.registry.stations import StationData
from sautops.api.registry.transfers import TransferData
from sautops.listing.views import MOST_ROWS, page_limit
from sautops.web.accounts.structure import DISTRICTS
from sautops.web.checks.defects import DEFECTS
from sautops.web.checks.events import EVENT_LIST
from sautops.web.checks.periods import PERIODS
from sautops.web.checks.records import RECORDS
from sautops.web.planning.trips import trips_of
from sautops.web.registry.transfers import TRANSFERS

PAGE_CHANGES = 500

# Gives the objects of these ids that the person sees, by id, in a fixed number of queries.
Loader = Callable[[User, Sequence[str]], dict[str, Json]]


def each(rows: Callable[[User], QuerySet[Any]], id_field: str, as_json: Callable[[Any], Any]) -> Loader:
    def load(user: User, ids: Sequence[str]) -> dict[str, Json]:
        found = rows(user).filter(**{f"{id_field}__in": ids}).annotate(feed_id=F(id_field))
        return {str(row.feed_id): as_json(row) for row in found}

    return load


def together(
    rows: Callable[[User], QuerySet[Any]], id_field: str, as_json: Callable[[Any], list[Json]]
) -> Loader:
    def load(user: User, ids: Sequence[str]) -> dict[str, Json]:
        return {str(data["id"]): data for data in as_json(rows(user).filter(**{f"{id_field}__in": ids}))}

    return load


def _days(user: User, ids: Sequence[str]) -> dict[str, Json]:
    districts, days = zip(*(id_.split(":") for id_ in ids), strict=True)
    found = DAYS.rows(user).filter(district__in=set(districts), day__in=set(days))
    serializer = DistrictDayData()
    return {day_id(own.district_id, own.day): serializer.to_representation(own) for own in found}


def _stations(user: User) -> QuerySet[Station]:
    return Station.objects.visible_to(user).select_related("district", "crew")


def _points(user: User) -> QuerySet[Point]:
    return Point.objects.visible_to(user).select_related("station", "district").prefetch_related("revisions")


def _revisions(user: User) -> QuerySet[Revision]:
    return Revision.objects.filter(point__in=Point.objects.visible_to(user))


def _of_records(model: type[Countersignature | Comment | Signature]) -> Callable[[User], QuerySet[Any]]:
    return lambda user: model.objects.visible_to(user).select_related("record")


LOADERS: dict[str, Loader] = {
    "district": each(DISTRICTS.rows, "pk", DistrictData().to_representation),
    "period": each(PERIODS.rows, "pk", PeriodData().to_representation),
    "station": each(_stations, "pk", StationData().to_representation),
    "transfer": each(TRANSFERS.rows, "uuid", TransferData().to_representation),
    "point": each(_points, "pk", PointData().to_representation),
    "revision": each(_revisions, "uuid", RevisionData().to_representation),
    "record": each(RECORDS.rows, "uuid", RecordData().to_representation),
    "countersignature": each(
        _of_records(Countersignature), "record__uuid", CountersignatureData().to_representation
    ),
    "signature": each(_of_records(Signature), "uuid", SignatureData().to_representation),
    "comment": each(_of_records(Comment), "uuid", CommentData().to_representation),
    "event": each(EVENT_LIST.rows, "uuid", EventData().to_representation),
    "defect": each(DEFECTS.rows, "uuid", DefectData().to_representation),
    "attachment": each(ATTACHMENTS.rows, "uuid", AttachmentData().to_representation),
    "trip": together(trips_of, "uuid", WholeTrip().represent_all),
    "plan": each(PLANS.rows, "pk", PlanData().to_representation),
    "plan_item": together(ITEMS.rows, "pk", PlanItemData().represent_all),
    "district_day": _days,
}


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
