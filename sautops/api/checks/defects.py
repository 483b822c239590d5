from uuid import UUID

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District
from maintenance.checks import defect_handling
from maintenance.checks.models import DefectCause, DefectState
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    Endpoint,
    Json,
    Reference,
    RequestSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.checks.outbox import FromOutbox
from sautops.ui.lookup import defect_or_404
from sautops.web.checks.defects import DEFECTS, point_of_defect


class DefectDetails(RequestSerializer):
    responsible = serializers.CharField(
        required=False, allow_null=True, help_text="A login. Set by a supervisor."
    )
    deadline = serializers.DateField(required=False, allow_null=True, help_text="Set by a supervisor.")
    cause = serializers.ChoiceField(["", *DefectCause.values], required=False)
    remedy = Text(help_text="What was done.")
    incident_no = Text()


class NewDefect(DefectDetails, AtPoint):
    id = client_id()
    point = Reference(Point)
    description = serializers.CharField()
    opened_on = serializers.DateField(required=False, help_text="Today unless given.")


class DefectClosing(DefectDetails):
    closed_on = serializers.DateField(required=False, help_text="Today unless given.")


class DefectWithdrawal(RequestSerializer):
    reason = serializers.CharField()


class DefectData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    point = serializers.IntegerField(source="point_id")
    state = serializers.ChoiceField(DefectState.values)
    description = serializers.CharField(source="summary")
    record = serializers.UUIDField(
        source="record.uuid", allow_null=True, help_text="The failed check that opened it."
    )
    card = serializers.IntegerField(source="record.card", allow_null=True)
    opened_on = serializers.DateField()
    closed_on = serializers.DateField(allow_null=True)
    closing_record = serializers.UUIDField(source="closing_record.uuid", allow_null=True)
    closing = serializers.UUIDField(
        source="closing_uuid", allow_null=True, help_text="Of a closing by hand, for `entries/UUID/void/`."
    )
    merged_into = serializers.UUIDField(
        source="merged_into.uuid", allow_null=True, help_text="The defect that follows this failure."
    )
    responsible = serializers.CharField(source="responsible.login", allow_null=True)
    deadline = serializers.DateField(allow_null=True)
    cause = serializers.CharField()
    remedy = serializers.CharField()
    incident_no = serializers.CharField()


def with_responsible(data: Json, district: District) -> Json:
    """The body with the login replaced by the person."""
    if not data.get("responsible"):
        return data
    person = defect_handling.possible_responsibles(district).filter(login=data["responsible"]).first()
    if person is None:
        raise Invalid({"responsible": _("This person does not work in the district.")})
    return data | {"responsible": person}


class Defects(FromOutbox):
    @describe_list("List defects", DEFECTS, DefectData, name="list_defects")
    def get(self, request: Request) -> Response:
        return self.page_of(DEFECTS, DefectData)

    @describe("Open a defect by hand", {201: DefectData, 200: DefectData}, NewDefect, name="open_defect")
    def post(self, request: Request) -> Response:
        data = self.read_new(NewDefect)
        district = data["point"].district
        data = {"opened_on": district.today()} | with_responsible(data, district)
        defect, is_new = defect_handling.open_defect(by=self.user, **data)
        return Response(DefectData(defect).data, 201 if is_new else 200)


class OneDefect(Endpoint):
    subject = point_of_defect

    @describe("Read a defect", {200: DefectData}, name="read_defect")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(DefectData(defect_or_404(self.user, uuid)).data)

    @describe("Assign a defect, or note its cause", {200: DefectData}, DefectDetails, name="change_defect")
    def patch(self, request: Request, uuid: UUID) -> Response:
        defect = defect_or_404(self.user, uuid)
        data = with_responsible(self.read(DefectDetails), defect.district)
        return Response(DefectData(defect_handling.update_defect(by=self.user, defect=defect, **data)).data)


class CloseDefect(Endpoint):
    @describe("Close a defect that was opened by hand", {200: DefectData}, DefectClosing, name="close_defect")
    def post(self, request: Request, uuid: UUID) -> Response:
        defect = defect_or_404(self.user, uuid)
        data: Json = {"closed_on": defect.district.today()} | with_responsible(
            self.read(DefectClosing), defect.district
        )
        return Response(DefectData(defect_handling.close_defect(by=self.user, defect=defect, **data)).data)


class WithdrawDefect(Endpoint):
    @describe(
        "Withdraw a defect opened in error", {200: DefectData}, DefectWithdrawal, name="withdraw_defect"
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        defect = defect_or_404(self.user, uuid)
        withdrawn = defect_handling.withdraw_defect(
            by=self.user, defect=defect, **self.read(DefectWithdrawal)
        )
        return Response(DefectData(withdrawn).data)
