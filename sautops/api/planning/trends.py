from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.norms.drift import KINDS
from maintenance.norms.rules import digits
from maintenance.norms.series import Series
from maintenance.planning.models import Watch
from maintenance.planning.trends import events_of, whole_series
from sautops.api.base import Endpoint, Json, ResponseSerializer, describe, describe_list
from sautops.ui.lookup import point_or_404
from sautops.web.planning.trends import WATCH_LIST


class WatchData(ResponseSerializer):
    point = serializers.IntegerField()
    card = serializers.IntegerField()
    key = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    kind = serializers.CharField(help_text=f"One of: {', '.join(KINDS)}.")
    reason = serializers.CharField(help_text="Why it is listed, in words.")
    record = serializers.UUIDField(help_text="The record of the last reading.")
    performed_on = serializers.DateField()
    value = serializers.CharField()
    since = serializers.DateField(help_text="The day of the first reading looked at.")
    earlier = serializers.CharField(help_text="The trend's level on that day; for a jump, the usual level.")
    next_check_on = serializers.DateField(allow_null=True)
    expected = serializers.CharField(allow_null=True, help_text="A drift's level at the next check.")
    limit = serializers.CharField(allow_null=True, help_text="The limit that a drift nears.")


class TrendReading(ResponseSerializer):
    record = serializers.UUIDField()
    performed_on = serializers.DateField()
    value = serializers.CharField()
    min = serializers.CharField(allow_null=True)
    max = serializers.CharField(allow_null=True)
    failed = serializers.BooleanField()


class TrendSeries(ResponseSerializer):
    card = serializers.IntegerField()
    key = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    readings = TrendReading(many=True)
    restarts = serializers.ListField(
        child=serializers.DateField(), help_text="The days of a replaced generator or a changed norm."
    )


class TrendEvent(ResponseSerializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    occurred_on = serializers.DateField()


class TrendsData(ResponseSerializer):
    series = TrendSeries(many=True)
    events = TrendEvent(many=True)


def watch_json(watch: Watch) -> Json:
    concern = watch.concern
    return {
        "point": watch.point_id,
        "card": watch.record.card,
        "key": watch.key,
        "name": watch.name,
        "unit": watch.unit,
        "kind": watch.kind,
        "reason": watch.why,
        "record": watch.record.uuid,
        "performed_on": watch.record.day,
        "value": digits(concern.value),
        "since": concern.since,
        "earlier": digits(concern.earlier),
        "next_check_on": concern.next_check_on,
        "expected": digits(concern.expected),
        "limit": digits(concern.limit),
    }


def series_json(series: Series) -> Json:
    return {
        "card": series.sheet.card,
        "key": series.key,
        "name": series.sheet.name_of(series.key),
        "unit": series.measurement.symbol,
        "readings": [
            {
                "record": reading.record.uuid,
                "performed_on": reading.at.day,
                "value": digits(reading.value),
                "min": digits(reading.limits.least),
                "max": digits(reading.limits.most),
                "failed": reading.failed,
            }
            for reading in series.readings
        ],
        "restarts": [restart.day for restart in series.restarts],
    }


class Trends(Endpoint):
    @describe("Read every measured value of a point through time", {200: TrendsData}, name="read_trends")
    def get(self, request: Request, pk: int) -> Response:
        point = point_or_404(self.user, pk)
        events = events_of(point)
        marks = [{"id": event.uuid, "kind": event.event_kind, "occurred_on": event.day} for event in events]
        return Response({"series": list(map(series_json, whole_series(point, events))), "events": marks})


class WatchList(Endpoint):
    @describe_list(
        "List the values that drift or have jumped", WATCH_LIST, WatchData, name="list_watched_values"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(WATCH_LIST, watch_json)
