from collections.abc import Iterable
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects
from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.lifecycle import workshop
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.unit_identity import change_unit
from maintenance.registry.models import Placement, Unit, UnitKind
from maintenance.registry.unit_lists import STATES
from sautops.api.answers import BatchSerializer, ObjectSerializer
from sautops.api.base import (
    PDF,
    CodeReference,
    Endpoint,
    ExternalId,
    Json,
    Number,
    RequestSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.entries import Signature
from sautops.ui.lookup import unit_or_404
from sautops.web.lifecycle.unit_detail import lock_unit
from sautops.web.lifecycle.unit_list import UNITS, journal_response

VALID_UNTIL = "Of a verification: as in its certificate. A year after it unless given."


class NewUnit(RequestSerializer):
    district = CodeReference(District)
    kind = serializers.ChoiceField(UnitKind.values)
    model = serializers.CharField()
    serial = serializers.CharField()
    verified_on = serializers.DateField(required=False, help_text="An instrument's last verification.")
    valid_until = serializers.DateField(required=False, help_text=VALID_UNTIL)
    external_id = ExternalId()


class UnitCorrection(RequestSerializer):
    model = serializers.CharField(required=False)
    serial = serializers.CharField(required=False)
    reason = serializers.CharField(required=False, help_text="Needed unless only `external_id` changes.")
    external_id = ExternalId()


class UnitDay(RequestSerializer):
    id = client_id()
    day = serializers.DateField()
    note = Text()


class UnitMove(UnitDay):
    type = serializers.ChoiceField(list(workshop.MOVES))
    valid_until = serializers.DateField(required=False, help_text=VALID_UNTIL)


class BenchCheck(UnitDay):
    readings = serializers.DictField(help_text="`p1`, `p2` and so on, in the order of the model's norms.")


class BenchNormRow(RequestSerializer):
    parameter = serializers.CharField()
    unit = Text()
    least = Number(required=False)
    most = Number(required=False)


class BenchNorms(RequestSerializer):
    rows = serializers.ListField(child=BenchNormRow(), max_length=workshop.MOST_NORMS)


class UnitData(ObjectSerializer):
    id = serializers.IntegerField()
    district = serializers.CharField(source="district.code")
    kind = serializers.ChoiceField(UnitKind.values)
    model = serializers.CharField()
    serial = serializers.CharField()
    external_id = serializers.CharField()
    state = serializers.ChoiceField(list(STATES))
    doubled = serializers.BooleanField(help_text="It is listed in two places at once.")
    made_on = serializers.DateField(allow_null=True)
    checked_on = serializers.DateField(allow_null=True)
    bench_due_on = serializers.DateField(allow_null=True)
    life_ends_on = serializers.DateField(allow_null=True)
    rewrite_due_on = serializers.DateField(allow_null=True)


class PlacementData(ObjectSerializer):
    point = serializers.IntegerField(source="point_id")
    slot = serializers.IntegerField()
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)


class UnitEntryData(ObjectSerializer):
    id = serializers.UUIDField()
    type = serializers.ChoiceField(list(workshop.ENTRY_TYPES))
    day = serializers.DateField()
    note = serializers.CharField()
    state = serializers.ChoiceField(["standing", "voided"])
    number = serializers.IntegerField(help_text="In the unit's ledger.")
    entered_by = Signature()
    entered_at = serializers.DateTimeField()
    hash = serializers.CharField()
    valid_until = serializers.DateField(required=False)
    verdict = serializers.CharField(required=False)
    readings = serializers.DictField(required=False)
    findings = serializers.ListField(child=serializers.DictField(), required=False)
    norms = serializers.ListField(child=serializers.DictField(), required=False)

    # The other fields stand in the ledger's own text.
    derived = ("state", "hash")

    def state_of(self, entry: UnitEntry) -> str:
        return "voided" if entry.successor else "standing"

    def to_representation(self, instance: UnitEntry) -> Json:
        stated = {key: value for key, value in instance.body.items() if key in self.fields}
        return stated | super().to_representation(instance)


class UnitHistory(BatchSerializer, UnitData):
    placements = PlacementData(many=True, source="places")
    entries = UnitEntryData(many=True, source="own_entries")
    norms = serializers.ListField(child=serializers.DictField(), help_text="Those of its model, today.")

    def load(self, rows: Iterable[Unit]) -> list[Any]:
        units: list[Any] = list(rows)
        entries = UnitEntry.objects.filter(replaces=None).select_related("replaced_by").order_by("number")
        places = Prefetch("placements", Placement.objects.order_by("pk"), "places")
        prefetch_related_objects(units, places, Prefetch("entries", entries, "own_entries"))
        for unit, norms in zip(units, workshop.stated_norms_of_each(units), strict=True):
            unit.norms = norms
        return units


class UnitEndpoint(Endpoint):
    def history_of(self, id_: int, status: int = 200) -> Response:
        return Response(UnitHistory(unit_or_404(self.user, id_)).data, status)


class Units(UnitEndpoint):
    @describe_list("List generators, current indicators and instruments", UNITS, UnitData, name="list_units")
    def get(self, request: Request) -> Response:
        return self.page_of(UNITS, UnitData)

    @describe("Add a unit to the stock", {201: UnitHistory}, NewUnit, name="add_unit")
    def post(self, request: Request) -> Response:
        return self.history_of(workshop.add_verified_unit(by=self.user, **self.read(NewUnit)).pk, 201)


class OneUnit(UnitEndpoint):
    subject = lambda id: lock_unit(id)  # noqa: E731

    @describe("Read a unit, with its places and checks", {200: UnitHistory}, name="read_unit")
    def get(self, request: Request, id: int) -> Response:
        return self.history_of(id)

    @describe(
        "Correct a unit's model or serial number, on its points too, or change its external id",
        {200: UnitHistory},
        UnitCorrection,
        name="correct_unit",
    )
    def patch(self, request: Request, id: int) -> Response:
        """If the slip had made a double of another unit, the answer is that unit."""
        unit = unit_or_404(self.user, id)
        return self.history_of(change_unit(by=self.user, unit=unit, **self.read(UnitCorrection)).pk)


class UnitNorms(UnitEndpoint):
    role_to_write = Role.SUPERVISOR

    @describe("Set the bench norms of a unit's model", {200: UnitHistory}, BenchNorms, name="set_bench_norms")
    def post(self, request: Request, id: int) -> Response:
        workshop.set_norms(by=self.user, unit=unit_or_404(self.user, id), **self.read(BenchNorms))
        return self.history_of(id)


class BenchChecks(Endpoint):
    @describe(
        "Save a bench check", {201: UnitEntryData, 200: UnitEntryData}, BenchCheck, name="save_bench_check"
    )
    def post(self, request: Request, id: int) -> Response:
        unit = unit_or_404(self.user, id)
        entry = workshop.record_bench_check(by=self.user, unit=unit, **self.read_new(BenchCheck))
        return Response(UnitEntryData(entry).data, 201 if entry.is_new else 200)


class UnitMoves(Endpoint):
    @describe(
        "Enter a repair, a write-off or a date",
        {201: UnitEntryData, 200: UnitEntryData},
        UnitMove,
        name="move_unit",
    )
    def post(self, request: Request, id: int) -> Response:
        unit = unit_or_404(self.user, id)
        entry = workshop.move_unit(by=self.user, unit=unit, **self.read_new(UnitMove))
        return Response(UnitEntryData(entry).data, 201 if entry.is_new else 200)


class Journal(Endpoint):
    @describe("A district's journal of Appendix 5 for a year", PDF, name="workshop_journal")
    def get(self, request: Request, id: int, year: int) -> HttpResponse:
        return journal_response(self.user, id, year)
