from collections.abc import Collection, Iterable
from typing import Any, ClassVar

import django_filters
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Role, User
from maintenance.norms.cards import CARDS
from maintenance.planning.graph import graph_of
from maintenance.planning.models.plans import DistrictDay, Plan, PlanItem
from maintenance.planning.plans import assign_work, make_plan, move_work, plan_version
from maintenance.planning.progress import STATES, items_of, lock_plan, progress_of, unplanned_dues
from maintenance.planning.workdays import mark_day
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
    visible,
)
from sautops.api.versions import etag_of
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, IdFilter, Listing, rest_page
from sautops.web.planning.plans import FILES, plan_file

MOST_ITEMS = 500


class ByDistrict(Filters):
    district = DistrictFilter()


class ItemFilters(ByDistrict):
    crew = IdFilter("point__station__crew")
    station = IdFilter("point__station")
    point = IdFilter("point")
    card = django_filters.ChoiceFilter(choices=list(CARDS.items()))
    assignee = django_filters.CharFilter("assignee__login", max_length=64)
    since = DayFilter("planned_on", "gte")
    until = DayFilter("planned_on", "lte")


def _listing(name: str, rows: Any, filters: type[Filters], sort: str) -> Listing:
    """A list that has no page, and so needs no words."""
    return Listing(name, "", rows, filters, [Column(sort, "", sort=[sort])], sort, "")


PLANS = _listing(
    "plans",
    lambda user: Plan.objects.visible_to(user).select_related("district", "made_by"),
    ByDistrict,
    "year",
)
ITEMS = _listing("plan-items", items_of, ItemFilters, "planned_on")
DAYS = _listing(
    "plan-days",
    lambda user: DistrictDay.objects.visible_to(user).select_related("district"),
    ByDistrict,
    "day",
)


class NewPlan(RequestSerializer):
    district = CodeReference(District)
    year = serializers.IntegerField(help_text="This year or the next.")


class PlanData(ResponseSerializer):
    id = serializers.IntegerField()
    district = serializers.CharField()
    year = serializers.IntegerField()
    made_by = serializers.CharField()
    made_at = serializers.DateTimeField()


class UnplannedData(ResponseSerializer):
    point = serializers.IntegerField()
    card = serializers.IntegerField()
    due_on = serializers.DateField(allow_null=True)


class PlanDetail(PlanData):
    unplanned = UnplannedData(many=True, help_text="The district's due work that is not in the plan yet.")


class PlanItemData(ResponseSerializer):
    id = serializers.IntegerField()
    station = serializers.IntegerField()
    point = serializers.IntegerField()
    card = serializers.IntegerField()
    planned_on = serializers.DateField()
    due_on = serializers.DateField(allow_null=True)
    state = serializers.ChoiceField(list(STATES))
    done_on = serializers.DateField(allow_null=True)
    record = serializers.UUIDField(allow_null=True, help_text="The pass that counts for it.")
    assignee = serializers.CharField(allow_null=True)
    moved_by = serializers.CharField(allow_null=True)
    moved_from = serializers.DateField(allow_null=True)
    reason = serializers.CharField()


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


class DistrictDayData(RequestSerializer):
    district = CodeReference(District)
    day = serializers.DateField()
    working = serializers.BooleanField()


class FileQuery(serializers.Serializer[Any]):
    month = serializers.ChoiceField(
        range(1, 13),
        required=False,
        error_messages={"invalid_choice": _("A month is a number from 1 to 12.")},
    )


def plan_json(plan: Plan) -> Json:
    made = {"made_by": plan.made_by.login, "made_at": plan.made_at}
    return {"id": plan.pk, "district": plan.district.code, "year": plan.year, **made}


def items_json(items: Iterable[PlanItem]) -> list[Json]:
    plain = ("id", "card", "planned_on", "due_on", "moved_from", "reason")
    return [
        {name: getattr(work.item, name) for name in plain}
        | {
            "station": work.item.point.station_id,
            "point": work.item.point_id,
            "state": work.state,
            "done_on": work.done and work.done.day,
            "record": work.done and work.done.record,
            "assignee": work.item.assignee and work.item.assignee.login,
            "moved_by": work.item.moved_by and work.item.moved_by.login,
        }
        for work in progress_of(items)
    ]


def day_json(day: DistrictDay) -> Json:
    return {"district": day.district.code, "day": day.day, "working": day.working}


class Planning(Endpoint):
    role_to_write = Role.SUPERVISOR

    def plan(self, pk: int) -> Plan:
        return get_object_or_404(Plan.objects.visible_to(self.user), pk=pk)

    def changed(self, items: list[PlanItem]) -> Response:
        stored = items_of(self.user).filter(pk__in=[item.pk for item in items]).order_by("pk")
        return Response({"results": items_json(stored)})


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
        return self.page_of(PLANS, plan_json)

    @describe("Make a year's plan, or make it again", {201: PlanData}, NewPlan, name="make_plan")
    def post(self, request: Request) -> Response:
        return Response(plan_json(make_plan(by=self.user, **self.read(NewPlan))), 201)


class OnePlan(Planning):
    @describe("Read a plan, with the due work that it lacks", {200: PlanDetail}, name="read_plan")
    def get(self, request: Request, id: int) -> Response:
        plan = self.plan(id)
        dues = unplanned_dues(plan.district)
        unplanned = [{"point": due.point_id, "card": due.card, "due_on": due.due_on} for due in dues]
        return Response(plan_json(plan) | {"unplanned": unplanned})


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
            return plan_file(graph_of(self.user, plan.district, plan.year, month, crew), kind)

    return GraphFile.as_view()


class Items(Versioned):
    @describe_list("List planned work, and whether it is done", ITEMS, PlanItemData, name="list_plan_items")
    def get(self, request: Request) -> Response:
        items, following = rest_page(ITEMS, request)
        self.note_listed(items)
        return Response({"results": items_json(items), "next": following})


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
        return Response({"results": [day_json(day) for day in days], "next": following})

    @describe("Mark a day off or a working day", {200: DistrictDayData}, DistrictDayData, name="mark_day")
    def post(self, request: Request) -> Response:
        data = self.read(DistrictDayData)
        mark_day(by=self.user, **data)
        return Response(day_json(DistrictDay(**data)))
