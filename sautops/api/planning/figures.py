from typing import Any, NamedTuple

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.models import Defect
from maintenance.planning.figures import AGES, Figures
from maintenance.planning.models import Downtime
from maintenance.planning.suspect_models import generator_models
from sautops.api.answers import ObjectSerializer, field_names
from sautops.api.base import Endpoint, ResponseSerializer, describe, describe_list
from sautops.ui.forms import require_valid
from sautops.web.planning.figure_groups import Group, groups_of
from sautops.web.planning.figure_lists import (
    ARREARS,
    DOWNTIMES,
    FAILURES,
    NO_CAUSE,
    TERMS,
    days_overdue,
    hours_in_period,
    repair_days,
)
from sautops.web.planning.figures import PeriodForm, whole_query


def tenths(*, null: bool = False, **options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=1, allow_null=null, **options)


class OnTimeData(ResponseSerializer):
    terms = serializers.IntegerField(help_text="How many times a card was due.")
    on_time = serializers.IntegerField()
    on_time_pct = tenths(null=True)


class AgesData(ResponseSerializer):
    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return {age: serializers.IntegerField() for age in AGES}


class ShareData(OnTimeData):
    overdue_at_end = serializers.IntegerField(
        help_text="Cards of points that are overdue on `until`, or today if that is earlier."
    )
    overdue_by_age = AgesData(source="ages", help_text="The same, by the days overdue.")


class TallyData(OnTimeData):
    hours_off = tenths()
    failures = serializers.IntegerField(help_text="Departures from the norms that were found.")
    mended = serializers.IntegerField()
    days_to_repair = tenths(null=True)
    track = OnTimeData(help_text="Cards 1, 4, 5 and 6.")
    rides = OnTimeData(help_text="Cards 2 and 3.")


class TotalData(ShareData, TallyData):
    track = ShareData(help_text="Cards 1, 4, 5 and 6.")
    rides = ShareData(help_text="Cards 2 and 3.")
    points = serializers.IntegerField(help_text="In service on `until`.")
    undated = serializers.IntegerField(help_text="Cards that have no due date today.")
    overdue_per_100 = tenths(null=True)
    owed_per_100 = tenths(null=True, help_text="Track work overdue and `undated`, per 100 points.")
    failures_per_100 = tenths(null=True)
    hours_off_per_100 = tenths(null=True)


class RankedData(TotalData):
    rank = serializers.IntegerField(allow_null=True, help_text="1 is the best. Null with no points.")


class GroupFigures(OnTimeData):
    # Reads a `Group`, whose figures stand in its tally.

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        fields = super().get_fields()
        for name in fields.keys() & field_names(RankedData):
            fields[name].source = f"tally.{fields[name].source or name}"
        return fields


class Month(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return f"{value:%Y-%m}"


class MonthFigures(GroupFigures, TallyData):
    month = Month(source="key", help_text="Such as 2026-03.")


class DistrictFigures(GroupFigures, RankedData):
    district = serializers.CharField(source="key")
    name = serializers.CharField(source="label")


class PartFigures(GroupFigures, ShareData):
    id = serializers.IntegerField(
        source="key", allow_null=True, help_text="Null for the stations that have no crew."
    )
    name = serializers.CharField(source="label")


class PlaceFigures(PartFigures, RankedData):
    pass


class Breakdown(NamedTuple):
    figures: Figures
    month: list[Group]
    district: list[Group]
    crew: list[Group]
    station: list[Group]
    card: list[Group]


class FiguresData(ObjectSerializer):
    since = serializers.DateField(source="figures.since")
    until = serializers.DateField(source="figures.until")
    points_behind = serializers.IntegerField(
        source="figures.behind", help_text="Points still being counted. Ask again unless it is 0."
    )
    total = TotalData(source="figures.total")
    by_month = MonthFigures(source="month", many=True)
    by_district = DistrictFigures(source="district", many=True)
    by_crew = PlaceFigures(source="crew", many=True, help_text="Given for one district.")
    by_station = PlaceFigures(source="station", many=True, help_text="Given for one district.")
    by_card = PartFigures(source="card", many=True)
    failures_by_cause = serializers.DictField(child=serializers.IntegerField())
    failures_by_model = serializers.DictField(child=serializers.IntegerField())

    def failures_by_cause_of(self, breakdown: Breakdown) -> dict[str, int]:
        return {cause or NO_CAUSE: count for cause, count in breakdown.figures.causes.most_common()}

    def failures_by_model_of(self, breakdown: Breakdown) -> dict[str, int]:
        return dict(breakdown.figures.models.most_common())


class TermData(ResponseSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField()
    done_on = serializers.DateField(allow_null=True)
    on_time = serializers.BooleanField()


class ArrearData(ObjectSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField()
    days = serializers.IntegerField(help_text="How long it had been overdue on `until`.")

    days_of = staticmethod(days_overdue)


class DowntimeData(ResponseSerializer):
    point = serializers.IntegerField(source="point_id")
    off_at = serializers.DateTimeField()
    on_at = serializers.DateTimeField(allow_null=True)
    reason = serializers.CharField()
    hours = serializers.SerializerMethodField(help_text="Within `since` and `until`.")

    def get_hours(self, downtime: Downtime) -> str:
        return str(hours_in_period(downtime))


class FailureData(ObjectSerializer):
    defect = serializers.UUIDField(source="uuid")
    point = serializers.IntegerField(source="point_id")
    opened_on = serializers.DateField()
    closed_on = serializers.DateField(allow_null=True)
    days_to_repair = serializers.IntegerField(allow_null=True)
    cause = serializers.CharField()
    models = serializers.ListField(child=serializers.CharField())

    days_to_repair_of = staticmethod(repair_days)
    models_of = staticmethod(generator_models)

    def cause_of(self, defect: Defect) -> str:
        return defect.cause or NO_CAUSE


class AllFigures(Endpoint):
    @describe(
        "Read the figures of a period: the last twelve months unless given",
        {200: FiguresData},
        name="read_figures",
        parameters=[
            OpenApiParameter("district", str),
            OpenApiParameter("crew", int),
            OpenApiParameter("station", int),
            OpenApiParameter("since", OpenApiTypes.DATE),
            OpenApiParameter("until", OpenApiTypes.DATE),
        ],
    )
    def get(self, request: Request) -> Response:
        form = PeriodForm(request.GET, self.user)
        require_valid(form)
        figures = form.figures()
        groups = groups_of(figures, form.chosen_districts(), whole_query(form))
        return Response(FiguresData(Breakdown(figures, **groups)).data)


class Terms(Endpoint):
    @describe_list("List what the on-time share counts", TERMS, TermData, name="list_terms")
    def get(self, request: Request) -> Response:
        return self.page_of(TERMS, TermData)


class Arrears(Endpoint):
    @describe_list("List what was overdue at a day's end", ARREARS, ArrearData, name="list_overdue")
    def get(self, request: Request) -> Response:
        return self.page_of(ARREARS, ArrearData)


class Downtimes(Endpoint):
    @describe_list("List what the hours switched off count", DOWNTIMES, DowntimeData, name="list_downtimes")
    def get(self, request: Request) -> Response:
        return self.page_of(DOWNTIMES, DowntimeData)


class Failures(Endpoint):
    @describe_list("List the departures from the norms", FAILURES, FailureData, name="list_failures")
    def get(self, request: Request) -> Response:
        return self.page_of(FAILURES, FailureData)
