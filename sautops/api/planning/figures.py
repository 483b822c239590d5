from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.models import Defect
from maintenance.planning.figures import generator_models
from sautops.api.base import Endpoint, ResponseSerializer, describe, describe_list
from sautops.ui.forms import require_valid
from sautops.web.planning.figure_lists import (
    DOWNTIMES,
    FAILURES,
    NO_CAUSE,
    TERMS,
    hours_in_period,
    repair_days,
)
from sautops.web.planning.figures import PeriodForm, groups_of, whole_query


def tenths(*, null: bool = False) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=None, decimal_places=1, allow_null=null)


class OnTimeData(ResponseSerializer):
    terms = serializers.IntegerField(help_text="How many times a card was due.")
    on_time = serializers.IntegerField()
    on_time_pct = tenths(null=True)


class TallyData(OnTimeData):
    hours_off = tenths()
    failures = serializers.IntegerField()
    mended = serializers.IntegerField()
    days_to_repair = tenths(null=True)


class MonthFigures(TallyData):
    month = serializers.CharField(help_text="Such as 2026-03.")


class DistrictFigures(TallyData):
    district = serializers.CharField()
    name = serializers.CharField()


class PartFigures(OnTimeData):
    id = serializers.IntegerField(allow_null=True, help_text="Null for the stations that have no crew.")
    name = serializers.CharField()


class FiguresData(ResponseSerializer):
    since = serializers.DateField()
    until = serializers.DateField()
    points_behind = serializers.IntegerField(
        help_text="Points still being counted. Ask again unless it is 0."
    )
    total = TallyData()
    by_month = MonthFigures(many=True)
    by_district = DistrictFigures(many=True)
    by_crew = PartFigures(many=True, help_text="Given for one district.")
    by_station = PartFigures(many=True, help_text="Given for one district.")
    by_card = PartFigures(many=True)
    failures_by_cause = serializers.DictField(child=serializers.IntegerField())
    failures_by_model = serializers.DictField(child=serializers.IntegerField())


class TermData(ResponseSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField()
    done_on = serializers.DateField(allow_null=True)
    on_time = serializers.BooleanField()


class DowntimeData(ResponseSerializer):
    point = serializers.IntegerField(source="point_id")
    off_at = serializers.DateTimeField()
    on_at = serializers.DateTimeField(allow_null=True)
    reason = serializers.CharField()
    hours = serializers.CharField(read_only=True, help_text="Within `since` and `until`.")


class FailureData(ResponseSerializer):
    defect = serializers.UUIDField()
    point = serializers.IntegerField()
    opened_on = serializers.DateField()
    closed_on = serializers.DateField(allow_null=True)
    days_to_repair = serializers.IntegerField(allow_null=True)
    cause = serializers.CharField()
    models = serializers.ListField(child=serializers.CharField())


def failure_json(defect: Defect) -> dict[str, object]:
    return {
        "defect": defect.uuid,
        "point": defect.point_id,
        "opened_on": defect.opened_on,
        "closed_on": defect.closed_on,
        "days_to_repair": repair_days(defect),
        "cause": defect.cause or NO_CAUSE,
        "models": generator_models(defect),
    }


class AllFigures(Endpoint):
    @describe(
        "Read the figures of a period: the last twelve months unless given",
        {200: FiguresData},
        name="read_figures",
        parameters=[
            OpenApiParameter("district", str),
            OpenApiParameter("since", OpenApiTypes.DATE),
            OpenApiParameter("until", OpenApiTypes.DATE),
        ],
    )
    def get(self, request: Request) -> Response:
        form = PeriodForm(request.GET, self.user)
        require_valid(form)
        figures = form.figures()
        groups = groups_of(figures, form.chosen_districts(), whole_query(form))
        parts = {
            f"by_{by}": [
                {"id": row.key, "name": str(row.label), **OnTimeData(row.tally).data} for row in groups[by]
            ]
            for by in ("crew", "station", "card")
        }
        return Response(
            {
                "since": figures.since,
                "until": figures.until,
                "points_behind": figures.behind,
                "total": TallyData(figures.total).data,
                "by_month": [
                    {"month": f"{row.key:%Y-%m}", **TallyData(row.tally).data} for row in groups["month"]
                ],
                "by_district": [
                    {"district": row.key, "name": row.label, **TallyData(row.tally).data}
                    for row in groups["district"]
                ],
                **parts,
                "failures_by_cause": {
                    cause or NO_CAUSE: count for cause, count in figures.causes.most_common()
                },
                "failures_by_model": dict(figures.models.most_common()),
            }
        )


class Terms(Endpoint):
    @describe_list("List what the on-time share counts", TERMS, TermData, name="list_terms")
    def get(self, request: Request) -> Response:
        return self.page_of(TERMS, lambda term: TermData(term).data)


class Downtimes(Endpoint):
    @describe_list("List what the hours switched off count", DOWNTIMES, DowntimeData, name="list_downtimes")
    def get(self, request: Request) -> Response:
        return self.page_of(
            DOWNTIMES, lambda row: {**DowntimeData(row).data, "hours": str(hours_in_period(row))}
        )


class Failures(Endpoint):
    @describe_list("List what failures and time to repair count", FAILURES, FailureData, name="list_failures")
    def get(self, request: Request) -> Response:
        return self.page_of(FAILURES, failure_json)
