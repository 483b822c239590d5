from datetime import date

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.norms.drift import KINDS
from maintenance.norms.problems import Invalid
from maintenance.norms.rules import digits
from maintenance.norms.series import Reading, Series
from maintenance.planning.models import Watch
from maintenance.planning.trends import events_of, whole_series
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, ResponseSerializer, describe, describe_list
from sautops.ui.lookup import point_or_404
from sautops.web.planning.trends import WATCH_LIST, TrendPeriod


class WatchData(ObjectSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField(source="record.card")
    key = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    kind = serializers.CharField(help_text=f"One of: {', '.join(KINDS)}.")
    reason = serializers.CharField(source="why", help_text="Why it is listed, in words.")
    record = serializers.UUIDField(source="record.uuid", help_text="The record of the last reading.")
    performed_on = serializers.DateField(source="record.day")
    value = serializers.CharField()
    since = serializers.DateField(source="concern.since", help_text="The day of the first reading looked at.")
    earlier = serializers.CharField(help_text="The trend's level on that day; for a jump, the usual level.")
    next_check_on = serializers.DateField(source="concern.next_check_on", allow_null=True)
    expected = serializers.CharField(allow_null=True, help_text="A drift's level at the next check.")
    limit = serializers.CharField(allow_null=True, help_text="The limit that a drift nears.")

    def value_of(self, watch: Watch) -> str | None:
        return digits(watch.concern.value)

    def earlier_of(self, watch: Watch) -> str | None:
        return digits(watch.concern.earlier)

    def expected_of(self, watch: Watch) -> str | None:
        return digits(watch.concern.expected)

    def limit_of(self, watch: Watch) -> str | None:
        return digits(watch.concern.limit)


class TrendReading(ObjectSerializer):
    record = serializers.UUIDField(source="record.uuid")
    performed_on = serializers.DateField(source="at.day")
    value = serializers.CharField()
    min = serializers.CharField(allow_null=True)
    max = serializers.CharField(allow_null=True)
    failed = serializers.BooleanField()

    def value_of(self, reading: Reading) -> str | None:
        return digits(reading.value)

    def min_of(self, reading: Reading) -> str | None:
        return digits(reading.limits.least)

    def max_of(self, reading: Reading) -> str | None:
        return digits(reading.limits.most)


class TrendSeries(ObjectSerializer):
    card = serializers.IntegerField(source="sheet.card")
    key = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField(source="measurement.symbol")
    readings = TrendReading(many=True)
    restarts = serializers.ListField(
        child=serializers.DateField(), help_text="The days of a replaced generator or a changed norm."
    )

    def name_of(self, series: Series) -> str:
        return series.sheet.name_of(series.key)

    def restarts_of(self, series: Series) -> list[date]:
        return [restart.day for restart in series.restarts]


class TrendEvent(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    kind = serializers.CharField(source="event_kind")
    occurred_on = serializers.DateField(source="day")


class TrendsData(ResponseSerializer):
    series = TrendSeries(many=True)
    events = TrendEvent(many=True)


class Trends(Endpoint):
    @describe(
        "Read every measured value of a point through time",
        {200: TrendsData},
        name="read_trends",
        parameters=[OpenApiParameter(name, OpenApiTypes.DATE) for name in TrendPeriod.base_fields],
    )
    def get(self, request: Request, pk: int) -> Response:
        point, period = point_or_404(self.user, pk), TrendPeriod(request.query_params)
        if not period.is_valid():
            raise Invalid({name: " ".join(map(str, errors)) for name, errors in period.errors.items()})
        events = events_of(point, period.days())
        return Response(
            TrendsData({"series": whole_series(point, events, period.days()), "events": events}).data
        )


class WatchList(Endpoint):
    @describe_list(
        "List the values that drift or have jumped", WATCH_LIST, WatchData, name="list_watched_values"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(WATCH_LIST, WatchData)
