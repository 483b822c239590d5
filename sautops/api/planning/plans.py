from collections.abc import Callable, Collection, Iterable
from typing import Any, ClassVar

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Role, User
from maintenance.checks.models import Due
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS
from maintenance.planning.graph import graph_of
from maintenance.planning.models.plans import DistrictDay, Plan, PlanItem
from maintenance.planning.plans import assign_work, make_plan, move_work, plan_version
from maintenance.planning.progress import STATES, Work, items_of, lock_plan, progress_of, unplanned_dues
from maintenance.planning.workdays import mark_day
from sautops.api.answers import BatchSerializer, ObjectSerializer
from sautops.api.base import (
    CodeReference,
    Endpoint,
    Json,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    Text,
    describe,
    describe_list,
    page_response,
    visible,
)
from sautops.api.versions import etag_of
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, IdFilter, Listing, rest_page
from sautops.web.planning.plans import FILES, file_of

MOST_ITEMS = 500


class ByDistrict(Filters):
    district = DistrictFilter()


class ItemFilters(ByDistrict):
    crew = IdFilter("point__station__crew")
    station = IdFilter("point__station")
    point = IdFilter("point")
    card = django_filters.ChoiceFilter(choices=list(CARDS.items()))
    assignee = django_filters.CharFilter("assignee__login", max_length=text_limits.LOGIN)
    since = DayFilter("planned_on", "gte")
    until = DayFilter("planned_on", "lte")


def rest_listing(
    name: str, rows: Callable[[User], QuerySet[Any]], filters: type[Filters], sort: str
) -> Listing:
    """A list that has no page, and so needs no words."""
    return Listing(name, "", rows, filters, [Column(sort, "", sort=[sort])], sort, "")


PLANS = rest_listing(
    "plans",
    lambda user: Plan.objects.visible_to(user).select_related("district", "made_by"),
    ByDistrict,
    "year",
)
ITEMS = rest_listing("plan-items", items_of, ItemFilters, "planned_on")
DAYS = rest_listing(
    "plan-days",
    lambda user: DistrictDay.objects.visible_to(user).select_related("district"),
    ByDistrict,
    "day",
)


class NewPlan(RequestSerializer):
    district = CodeReference(District)
    year = serializers.IntegerField(help_text="This year or the next.")


class PlanData(ObjectSerializer):
    id = serializers.IntegerField()
    district = serializers.CharField(source="district.code")
    year = serializers.IntegerField()
    made_by = serializers.CharField(source="made_by.login")
    made_at = serializers.DateTimeField()


class UnplannedData(ObjectSerializer):
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField(allow_null=True)


class PlanDetail(PlanData):
    unplanned = UnplannedData(many=True, help_text="The district's due work that is not in the plan yet.")

    def unplanned_of(self, plan: Plan) -> Iterable[Due]:
        return unplanned_dues(plan.district)


class PlanItemData(BatchSerializer):
    id = serializers.IntegerField(source="item.id")
    station = serializers.IntegerField(source="item.point.station_id")
    point = serializers.IntegerField(source="item.point_id")
    card = serializers.IntegerField(source="item.card")
    planned_on = serializers.DateField(source="item.planned_on")
    due_on = serializers.DateField(source="item.due_on", allow_null=True)
    state = serializers.ChoiceField(list(STATES))
    done_on = serializers.DateField(source="done.day", allow_null=True)
    record = serializers.UUIDField(
        source="done.record", allow_null=True, help_text="The pass that counts for it."
    )
    assignee = serializers.CharField(source="item.assignee.login", allow_null=True)
    moved_by = serializers.CharField(source="item.moved_by.login", allow_null=True)
    moved_from = serializers.DateField(source="item.moved_from", allow_null=True)
    reason = serializers.CharField(source="item.reason")
    postponement = serializers.UUIDField(source="item.postponement.uuid", allow_null=True)
    allowed_by = serializers.CharField(source="item.postponement.allowed_by", allow_null=True)
    document = serializers.CharField(source="item.postponement.document", allow_null=True)
    instead_of = serializers.CharField(
        source="item.absence.person.login", allow_null=True, help_text="Whose absence decides the assignee."
    )

    def load(self, rows: Iterable[PlanItem]) -> list[Work]:
        return progress_of(rows)


class ChangedPlanItems(ResponseSerializer):
    results = PlanItemData(many=True)


class AssigneeReference(CodeReference):
    lookup = "login"


class ChosenItems(RequestSerializer):
    items = serializers.ListField(child=Reference(PlanItem), min_length=1, max_length=MOST_ITEMS)


class PlanAssignment(ChosenItems):
    assignee = AssigneeReference(User, allow_null=True, help_text="A login; null gives it back to the crew.")


class PlanMove(ChosenItems):
    day = serializers.DateField()
    reason = Text(help_text="Required for a day past the due day.")
    allowed_by = Text(help_text="Who allowed a day past the due day. Without it the answer has a warning.")
    document = Text(help_text="By which document. Without it the answer has a warning.")


class DistrictDayData(ObjectSerializer, RequestSerializer):
    district = CodeReference(District)
    day = serializers.DateField()
    working = serializers.BooleanField()

    def district_of(self, day: DistrictDay) -> str:
        return day.district.code


class FileQuery(serializers.Serializer[Any]):
    month = serializers.ChoiceField(
        range(1, 13),
        required=False,
        error_messages={"invalid_choice": _("A month is a number from 1 to 12.")},
    )


class Planning(Endpoint):
    role_to_write = Role.SUPERVISOR

    def plan(self, pk: int) -> Plan:
        return get_object_or_404(Plan.objects.visible_to(self.user), pk=pk)

    def changed(self, items: list[PlanItem]) -> Response:
        stored = items_of(self.user).filter(pk__in=[item.pk for item in items]).order_by("pk")
        return Response(ChangedPlanItems({"results": stored}).data)


class Versioned(Planning):
    """A list's `ETag` is the version of its district's whole plan, since one item's change moves others."""

    # The district is named in the body, so `versions` takes the lock.
    subject = staticmethod(District.objects.none)
    body: ClassVar[type[RequestSerializer]]
    listed: Collection[int] = ()

    def version_of(self, data: Json) -> str:
        return etag_of([plan_version(pk) for pk in self.listed] if len(self.listed) == 1 else data)

    def versions(self) -> set[str]:
        data = self.read(self.body)
        district = lock_plan(data["items"][0].district_id if "items" in data else data["district"].pk)
        return {etag_of([plan_version(district.pk)])}

    def note_listed(self, rows: Iterable[PlanItem | DistrictDay]) -> None:
        named = District.objects.visible_to(self.user)
        if code := self.request.query_params.get("district"):
            named = named.filter(code=code)
        self.listed = {row.district_id for row in rows} or list(named.values_list("pk", flat=True)[:2])


class Plans(Planning):
    @describe_list("List the planned years", PLANS, PlanData, name="list_plans")
    def get(self, request: Request) -> Response:
        return self.page_of(PLANS, PlanData)

    @describe("Make a year's plan, or make it again", {201: PlanData}, NewPlan, name="make_plan")
    def post(self, request: Request) -> Response:
        return Response(PlanData(make_plan(by=self.user, **self.read(NewPlan))).data, 201)


class OnePlan(Planning):
    @describe("Read a plan, with the due work that it lacks", {200: PlanDetail}, name="read_plan")
    def get(self, request: Request, id: int) -> Response:
        return Response(PlanDetail(self.plan(id)).data)


def graph_file(kind: str) -> Any:
    class GraphFile(Planning):
        @describe(
            f"Plan against done as {kind.upper()}",
            {(200, FILES[kind][1]): OpenApiTypes.BINARY},
            name=f"plan_{kind}",
            parameters=[OpenApiParameter("month", int), OpenApiParameter("crew", int)],
        )
        def get(self, request: Request, id: int) -> HttpResponse:
            plan, query = self.plan(id), FileQuery(data=request.query_params)
            query.is_valid(raise_exception=True)
            named = request.query_params.get("crew")
            crew = visible(Crew, self.user, "crew", named) if named else None
            month = query.validated_data.get("month")
            return file_of(lambda: graph_of(self.user, plan.district, plan.year, month, crew), kind)

    return GraphFile.as_view()


class Items(Versioned):
    @describe_list("List planned work, and whether it is done", ITEMS, PlanItemData, name="list_plan_items")
    def get(self, request: Request) -> Response:
        items, following = rest_page(ITEMS, request)
        self.note_listed(items)
        return page_response(PlanItemData, items, following)


class Assign(Versioned):
    body = PlanAssignment

    @describe("Assign planned work", {200: ChangedPlanItems}, PlanAssignment, name="assign_work")
    def post(self, request: Request) -> Response:
        data = self.read(PlanAssignment)
        assign_work(by=self.user, **data)
        return self.changed(data["items"])


class Move(Versioned):
    body = PlanMove

    @describe("Move planned work to another day", {200: ChangedPlanItems}, PlanMove, name="move_work")
    def post(self, request: Request) -> Response:
        data = self.read(PlanMove)
        move_work(by=self.user, **data)
        return self.changed(data["items"])


class Days(Versioned):
    body = DistrictDayData

    @describe_list("List districts' own days off and working days", DAYS, DistrictDayData, name="list_days")
    def get(self, request: Request) -> Response:
        days, following = rest_page(DAYS, request)
        self.note_listed(days)
        return page_response(DistrictDayData, days, following)

    @describe("Mark a day off or a working day", {200: DistrictDayData}, DistrictDayData, name="mark_day")
    def post(self, request: Request) -> Response:
        data = self.read(DistrictDayData)
        mark_day(by=self.user, **data)
        return Response(DistrictDayData(DistrictDay(**data)).data)
