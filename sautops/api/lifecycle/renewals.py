from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.lifecycle import renewal
from maintenance.lifecycle.candidates import progress
from maintenance.lifecycle.commissioning import Owed
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.renewal_design import HOUSINGS, installation_of
from maintenance.norms.refit import ROWS_BEHIND
from maintenance.norms.spec_input import MOST_GENERATORS
from maintenance.registry.models import Point
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    Endpoint,
    Json,
    LocalTime,
    Number,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    Text,
    Texts,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.lifecycle.commissioning import OwedData
from sautops.ui.lookup import renewal_or_404
from sautops.web.lifecycle.renewal_detail import point_of_case
from sautops.web.lifecycle.renewal_list import CANDIDATES, RENEWALS, grounds_of


class NewRenewal(AtPoint):
    id = client_id()
    point = Reference(Point)
    ground = serializers.ChoiceField(list(renewal.GROUNDS))
    note = Text()
    cabinet_or_cable = serializers.BooleanField(required=False, help_text="They must be replaced too.")
    from_reserve = serializers.BooleanField(
        required=False, help_text="The generators come from the railway's reserve."
    )
    own_design = serializers.BooleanField(required=False, help_text="The district designs the work itself.")


class RenewalDesign(RequestSerializer):
    housing = serializers.ChoiceField(HOUSINGS)
    code = serializers.CharField()
    number = Number(required=False)
    routes = serializers.ListField(
        child=serializers.DictField(), help_text="Each has `name` and `message`, and may have `aspect`."
    )
    continuous = serializers.BooleanField(required=False)
    loop_type = serializers.ChoiceField(list(ROWS_BEHIND))
    shortest_route_m = Number()
    kept_length_m = Number(required=False, help_text="Keeps the old loop, at this length.")
    length_m = Number(required=False, help_text="A new loop that is shorter than table 1.5.1 gives.")


class RenewalStep(RequestSerializer):
    step = serializers.ChoiceField(list(renewal.STEP_NAMES))
    day = serializers.DateField()
    time = LocalTime(required=False, help_text="Of the rewiring or the completion.")
    document = Text()
    design = RenewalDesign(required=False, help_text="With `designed`.")
    serials = Texts(
        most=MOST_GENERATORS, required=False, help_text="With `installed`: one for each new generator."
    )


class RenewalData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    point = serializers.IntegerField(source="point_id")
    ground = serializers.CharField()
    step = serializers.CharField(help_text="The last one taken.")
    day = serializers.DateField()
    next_step = serializers.CharField(allow_null=True)

    next_step_of = staticmethod(renewal.next_step)


class RenewalCase(RenewalData):
    steps = serializers.ListField(
        child=serializers.DictField(), help_text="`id`, `step`, `day` and `document` of each."
    )
    design = serializers.DictField(allow_null=True)
    terminals = serializers.DictField(
        allow_null=True, help_text="By model: each terminal's number by its name."
    )
    owed = OwedData(many=True)

    def steps_of(self, case: Renewal) -> list[Json]:
        return [
            {"id": entry.uuid, "step": entry.body["step"], "day": entry.day, "document": entry.body["note"]}
            for entry in renewal.steps_of(case)
        ]

    def terminals_of(self, case: Renewal) -> Json | None:
        terminals = case.design and installation_of(case.design).terminals
        return terminals and {model: dict(rows) for model, rows in terminals.items()}

    def owed_of(self, case: Renewal) -> list[Owed]:
        return renewal.owed_before_completion(case) if case.step == "installed" else []


class CandidateData(ObjectSerializer):
    point = serializers.IntegerField(source="pk")
    grounds = serializers.ListField(child=serializers.CharField())

    grounds_of = staticmethod(grounds_of)


class DistrictProgress(ResponseSerializer):
    code = serializers.CharField()
    total = serializers.IntegerField()
    modern = serializers.IntegerField(help_text="САУТ-ЦМ.")
    older = serializers.IntegerField(help_text="САУТ-Ц, refitted points included.")
    refitted = serializers.IntegerField()


class RenewalProgress(ResponseSerializer):
    results = DistrictProgress(many=True)


class Renewals(Endpoint):
    role_to_write = Role.ENGINEER

    @describe_list("List renewal cases", RENEWALS, RenewalData, name="list_renewals")
    def get(self, request: Request) -> Response:
        return self.page_of(RENEWALS, RenewalData)

    @describe("Open a renewal case", {201: RenewalCase}, NewRenewal, name="open_renewal")
    def post(self, request: Request) -> Response:
        return Response(
            RenewalCase(renewal.open_renewal(by=self.user, **self.read_new(NewRenewal))).data, 201
        )


class OneRenewal(Endpoint):
    role_to_write = Role.ENGINEER
    subject = point_of_case

    @describe("Read a renewal case", {200: RenewalCase}, name="read_renewal")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(RenewalCase(renewal_or_404(self.user, uuid)).data)

    @describe("Take a step of a renewal case", {200: RenewalCase}, RenewalStep, name="take_renewal_step")
    def post(self, request: Request, uuid: UUID) -> Response:
        renewal.take_step(by=self.user, case=renewal_or_404(self.user, uuid), **self.read(RenewalStep))
        return self.get(request, uuid)


class Candidates(Endpoint):
    @describe_list(
        "Points whose data give a ground for renewal", CANDIDATES, CandidateData, name="list_candidates"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(CANDIDATES, CandidateData)


class Progress(Endpoint):
    @describe("Renewal's progress by district", {200: RenewalProgress}, name="renewal_progress")
    def get(self, request: Request) -> Response:
        return Response(RenewalProgress({"results": progress(self.user).order_by("code")}).data)
