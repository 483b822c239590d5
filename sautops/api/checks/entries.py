"""What the routes of every kind of ledger entry share."""

from collections.abc import Collection
from typing import Any, ClassVar
from uuid import UUID

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.checks.models import Entry, EntryType
from maintenance.checks.voiding import void_entry
from sautops.api.answers import ObjectSerializer
from sautops.api.base import Endpoint, Id, Json, RequestSerializer, ResponseSerializer, describe


class Signature(ResponseSerializer):
    login = serializers.CharField(allow_null=True)
    name = serializers.CharField()
    position = serializers.CharField()


class RecoveryData(ResponseSerializer):
    at = serializers.DateTimeField()
    by = Signature()
    hash = serializers.CharField(allow_null=True, help_text="That the entry had before it was lost.")


class EntryData(ObjectSerializer):
    id = serializers.UUIDField()
    type = serializers.CharField()
    format = serializers.IntegerField()
    point = serializers.IntegerField()
    number = serializers.IntegerField(help_text="The entry's number in the point's ledger.")
    entered_by = Signature()
    entered_at = serializers.DateTimeField()
    order = serializers.ListField(help_text="The day, time and number that order the point's history.")
    warnings = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        required=False,
        help_text="Of a unit or an instrument that was unchecked or overdue.",
    )
    recovered = RecoveryData(required=False, help_text="Put back from a mirror's copy after a restore.")
    hash = serializers.CharField()
    state = serializers.ChoiceField(["standing", "amended", "voided"])
    replaced_by = serializers.UUIDField(
        source="successor.uuid", allow_null=True, help_text="The entry that amends or voids this one."
    )

    # The other fields stand in the ledger's own text, which is passed on as it was signed.
    derived: ClassVar[Collection[str]] = ("hash", "state", "replaced_by")

    def to_representation(self, instance: Entry) -> Json:
        return instance.body | super().to_representation(instance)


class NewVoid(RequestSerializer):
    id = Id()
    reason = serializers.CharField()


class VoidData(EntryData):
    voids = serializers.UUIDField()
    reason = serializers.CharField()


def saved(entry: Entry, data: Json) -> Response:
    """201 for a new entry, 200 for one that was sent before."""
    return Response(data, 201 if entry.is_new else 200)


def voiding(entry_type: EntryType) -> Any:
    """The view that voids an entry of this type."""

    class Void(Endpoint):
        @describe(
            "Withdraw an entry made in error",
            {201: VoidData, 200: VoidData},
            NewVoid,
            name=f"void_{entry_type}",
        )
        def post(self, request: Request, uuid: UUID) -> Response:
            entry = get_object_or_404(Entry.objects.visible_to(self.user), type=entry_type, uuid=uuid)
            void = void_entry(by=self.user, entry=entry, **self.read(NewVoid))
            return saved(void, VoidData(void).data)

    return Void.as_view()
