from uuid import UUID, uuid5

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.events import EventEntry, record_event, record_events
from maintenance.checks.models import RemovalReason
from maintenance.norms.problems import Invalid
from maintenance.norms.schedule import EVENTS
from maintenance.registry.models import Point, Station
from sautops.api.base import (
    Endpoint,
    LocalTime,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    Text,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.at_point import AtPoint
from sautops.api.checks.entries import EntryData, saved
from sautops.api.checks.outbox import FromOutbox
from sautops.web.checks.events import EVENT_LIST

MOST_POINTS = 500


class EventBody(RequestSerializer):
    id = client_id()
    kind = serializers.ChoiceField(list(EVENTS))
    occurred_on = serializers.DateField()
    occurred_time = LocalTime(required=False)
    note = Text()


class NewEvent(EventBody, AtPoint):
    point = Reference(Point)
    slot = serializers.IntegerField(required=False, help_text="Of a replaced generator.")
    serial = Text(help_text="Of the generator put in.")
    removed_serial = Text(help_text="Of the generator taken out. The register's, unless given.")
    model = Text(
        help_text="Of the one put in. Unless given: the documented one, or the spare's with this number."
    )
    removal_reason = serializers.ChoiceField(
        RemovalReason.values,
        required=False,
        allow_blank=True,
        help_text="Of a replaced generator. `fault` sends it to repair, and gives the open defect its cause.",
    )


class NewEvents(EventBody):
    points = serializers.ListField(child=Reference(Point), required=False, max_length=MOST_POINTS)
    station = Reference(Station, required=False, help_text="All its points that are in service.")


class EventData(EntryData):
    kind = serializers.ChoiceField(list(EVENTS))
    occurred_on = serializers.DateField()
    occurred_time = LocalTime(allow_null=True)
    note = serializers.CharField()
    slot = serializers.IntegerField(allow_null=True)
    serial = serializers.CharField(allow_null=True)
    removed_serial = serializers.CharField(allow_null=True)
    model = serializers.CharField(
        required=False, help_text="Of the generator put in, if not the documented one."
    )
    removal_reason = serializers.ChoiceField(RemovalReason.values, required=False)
    removed_unlisted = serializers.BooleanField(
        required=False, help_text="With `removal_reason`: the unit taken out was not the register's."
    )


class SavedEvents(ResponseSerializer):
    results = EventData(many=True)


class Events(FromOutbox):
    @describe_list("List events", EVENT_LIST, EventData, name="list_events")
    def get(self, request: Request) -> Response:
        return self.page_of(EVENT_LIST, EventData)

    @describe("Save an event", {201: EventData, 200: EventData}, NewEvent, name="save_event")
    def post(self, request: Request) -> Response:
        event = record_event(by=self.user, entry=EventEntry(**self.read_new(NewEvent)))
        return saved(event, EventData(event).data)


class EventBatch(Endpoint):
    @describe(
        "Save one event for several points or a whole station",
        {201: SavedEvents, 200: SavedEvents},
        NewEvents,
        name="save_events",
    )
    def post(self, request: Request) -> Response:
        data = self.read_new(NewEvents)
        batch_id, points = data.pop("id"), data.pop("points", [])
        if station := data.pop("station", None):
            points += station.points.filter(retired_on=None).order_by("pk")
        if not points:
            raise Invalid({"points": _("Choose at least one point.")})
        entries = [
            EventEntry(id=uuid5(batch_id, str(point.pk)), point=point, **data)
            for point in dict.fromkeys(points)
        ]
        events = record_events(by=self.user, entries=entries)
        return Response(SavedEvents({"results": events}).data, 201 if any(e.is_new for e in events) else 200)


class OneEvent(Endpoint):
    @describe("Read an event", {200: EventData}, name="read_event")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(EventData(get_object_or_404(EVENT_LIST.rows(self.user), uuid=uuid)).data)
