"""Approvals, absences, postponements and the times of work."""

from typing import Any
from uuid import UUID

from django.shortcuts import get_list_or_404, get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, User
from maintenance.planning.absences import enter_absence, withdraw_absence
from maintenance.planning.approvals import approve_month, withdraw_approval
from maintenance.planning.approved import CHANGES, live_item
from maintenance.planning.postponements import withdraw_postponement
from maintenance.planning.work_times import DEFAULTS, set_times, times_from
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    CodeReference,
    Json,
    Number,
    RequestSerializer,
    ResponseSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.api.planning.plans import AssigneeReference, Planning, rest_listing
from sautops.listing import DistrictFilter, Filters
from sautops.web.planning.arranging.absences import ABSENCES
from sautops.web.planning.arranging.approvals import APPROVALS
from sautops.web.planning.arranging.postponements import POSTPONEMENTS
from sautops.web.planning.arranging.work_lists import APPROVED


class DecisionData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    entered_by = serializers.CharField(source="entered_by.login")
    entered_at = serializers.DateTimeField()
    withdrawn_by = serializers.CharField(source="withdrawn_by.login", allow_null=True)
    withdrawn_at = serializers.DateTimeField(allow_null=True)
    withdrawal_reason = serializers.CharField()


class DecisionWithdrawal(RequestSerializer):
    reason = serializers.CharField()


class NewApproval(RequestSerializer):
    id = client_id()
    district = CodeReference(District)
    month = serializers.DateField(help_text="Any day of it.")
    approved_by = serializers.CharField(help_text="A name. The person need not have an account.")
    position = Text()
    approved_on = serializers.DateField()


class ApprovalData(DecisionData):
    district = serializers.CharField(source="district.code")
    month = serializers.DateField(help_text="Its first day.")
    approved_by = serializers.CharField()
    position = serializers.CharField()
    approved_on = serializers.DateField()


class ApprovedWork(ObjectSerializer):
    id = serializers.IntegerField()
    approval = serializers.UUIDField(source="approval.uuid")
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    planned_on = serializers.DateField(help_text="As approved.")
    due_on = serializers.DateField(allow_null=True)
    assignee = serializers.CharField(source="assignee.login", allow_null=True)


class ApprovedItemData(ApprovedWork):
    done_on = serializers.DateField(
        allow_null=True, help_text="Null unless it was passed by the month's end."
    )
    record = serializers.UUIDField(allow_null=True)
    change = serializers.ChoiceField(list(CHANGES), allow_null=True)
    item = serializers.IntegerField(allow_null=True, help_text="The plan item as it stands; null if dropped.")

    def change_of(self, row: Any) -> str | None:
        return row.change or None

    def item_of(self, row: Any) -> int | None:
        return item.pk if (item := live_item(row)) else None


class NewAbsence(RequestSerializer):
    id = client_id()
    person = AssigneeReference(User, help_text="A login.")
    since = serializers.DateField()
    until = serializers.DateField(help_text="The last day away.")
    stand_in = AssigneeReference(User, required=False)


class AbsenceData(DecisionData):
    district = serializers.CharField(source="district.code")
    person = serializers.CharField(source="person.login")
    since = serializers.DateField()
    until = serializers.DateField()
    stand_in = serializers.CharField(source="stand_in.login", allow_null=True)


class PostponementData(DecisionData):
    id = serializers.UUIDField(source="uuid", help_text="Shared by the checks that were put off together.")
    point = serializers.IntegerField(source="point_id")
    card = serializers.IntegerField()
    due_on = serializers.DateField()
    moved_from = serializers.DateField()
    moved_to = serializers.DateField()
    reason = serializers.CharField()
    allowed_by = serializers.CharField()
    document = serializers.CharField()


class WithdrawnPostponement(ResponseSerializer):
    results = PostponementData(many=True)


def _time_fields(*, required: bool) -> dict[str, Any]:
    minutes = {
        f"card{card}": serializers.IntegerField(required=required, help_text="Minutes at one point.")
        for card in DEFAULTS.minutes
    }
    return {"day_hours": Number(required=required, help_text="One person's working day."), **minutes}


class NewTimes(RequestSerializer):
    district = CodeReference(District)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | _time_fields(required=False)


class TimesData(ResponseSerializer):
    district = serializers.CharField()
    are_defaults = serializers.BooleanField(help_text="The defaults are our own, not the regulation's.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | _time_fields(required=True)

    def to_representation(self, district: District) -> Json:
        times = times_from(getattr(district, "own_times", None))
        fields = times.as_fields()
        fields["day_hours"] = str(fields["day_hours"])
        return {"district": district.code, "are_defaults": times.are_defaults, **fields}


class TimesFilters(Filters):
    district = DistrictFilter(method="only")

    def only(self, rows: Any, name: str, district: District) -> Any:
        return rows.filter(pk=district.pk)


TIMES = rest_listing(
    "plan-times",
    lambda user: District.objects.visible_to(user).select_related("own_times"),
    TimesFilters,
    "code",
)


class Approvals(Planning):
    @describe_list("List the approvals of months", APPROVALS, ApprovalData, name="list_approvals")
    def get(self, request: Request) -> Response:
        return self.page_of(APPROVALS, ApprovalData)

    @describe(
        "Approve a month's plan", {201: ApprovalData, 200: ApprovalData}, NewApproval, name="approve_month"
    )
    def post(self, request: Request) -> Response:
        approval, is_new = approve_month(by=self.user, **self.read_new(NewApproval))
        return Response(ApprovalData(approval).data, 201 if is_new else 200)


class VoidApproval(Planning):
    @describe("Withdraw an approval", {200: ApprovalData}, DecisionWithdrawal, name="withdraw_approval")
    def post(self, request: Request, uuid: UUID) -> Response:
        rows = APPROVALS.rows(self.user).filter(uuid=uuid)
        withdraw_approval(by=self.user, approval=get_object_or_404(rows), **self.read(DecisionWithdrawal))
        return Response(ApprovalData(rows.get()).data)


class ApprovedItems(Planning):
    @describe_list("List approved work against done", APPROVED, ApprovedItemData, name="list_approved_items")
    def get(self, request: Request) -> Response:
        return self.page_of(APPROVED, ApprovedItemData)


class Absences(Planning):
    @describe_list("List people's absences", ABSENCES, AbsenceData, name="list_absences")
    def get(self, request: Request) -> Response:
        return self.page_of(ABSENCES, AbsenceData)

    @describe("Enter an absence", {201: AbsenceData, 200: AbsenceData}, NewAbsence, name="enter_absence")
    def post(self, request: Request) -> Response:
        absence, is_new = enter_absence(by=self.user, **self.read_new(NewAbsence))
        return Response(AbsenceData(absence).data, 201 if is_new else 200)


class VoidAbsence(Planning):
    @describe("Withdraw an absence", {200: AbsenceData}, DecisionWithdrawal, name="withdraw_absence")
    def post(self, request: Request, uuid: UUID) -> Response:
        rows = ABSENCES.rows(self.user).filter(uuid=uuid)
        withdraw_absence(by=self.user, absence=get_object_or_404(rows), **self.read(DecisionWithdrawal))
        return Response(AbsenceData(rows.get()).data)


class Postponements(Planning):
    @describe_list(
        "List work put off past its due day", POSTPONEMENTS, PostponementData, name="list_postponements"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(POSTPONEMENTS, PostponementData)


class VoidPostponement(Planning):
    @describe(
        "Withdraw a postponement",
        {200: WithdrawnPostponement},
        DecisionWithdrawal,
        name="withdraw_postponement",
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        rows = POSTPONEMENTS.rows(self.user).filter(uuid=uuid).order_by("pk")
        get_list_or_404(rows)
        withdraw_postponement(by=self.user, id=uuid, **self.read(DecisionWithdrawal))
        return Response(WithdrawnPostponement({"results": rows.all()}).data)


class WorkTimes(Planning):
    @describe_list("List districts' times of work", TIMES, TimesData, name="list_times")
    def get(self, request: Request) -> Response:
        return self.page_of(TIMES, TimesData)

    @describe("Set some of a district's times of work", {200: TimesData}, NewTimes, name="set_times")
    def post(self, request: Request) -> Response:
        data = self.read(NewTimes)
        set_times(by=self.user, **data)
        return Response(TimesData(TIMES.rows(self.user).get(pk=data["district"].pk)).data)
