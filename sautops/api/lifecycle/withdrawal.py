"""The ledgers' entries, and the one route that withdraws anything."""

from collections.abc import Mapping
from uuid import UUID

from django_filters import ChoiceFilter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.rights import require
from maintenance.base.models import Withdrawal
from maintenance.checks.models import Entry, EntryType
from maintenance.lifecycle.consequences import Consequences, consequences_of
from maintenance.lifecycle.withdrawing import Void, goes_with, role_to_withdraw, withdraw, withdraw_together
from sautops.api.answers import ObjectSerializer, field_names
from sautops.api.base import Endpoint, Json, ResponseSerializer, describe, describe_list
from sautops.api.checks.entries import EntryData, NewVoid, Signature
from sautops.listing import Column, Filters, IdFilter, Listing
from sautops.ui.lookup import subject_or_404


class EntryFilters(Filters):
    point = IdFilter("point")
    type = ChoiceFilter(choices=EntryType.choices)


ENTRIES = Listing(
    name="entries",
    title="",
    rows=lambda user: Entry.objects.visible_to(user).select_related("replaced_by"),
    filters=EntryFilters,
    columns=[Column("entered", "", "entered_at", sort=["pk"])],
    sort="entered",
    empty="",
)


class NewWithdrawal(NewVoid):
    together = serializers.BooleanField(required=False, help_text="With all that `goes_with` it.")


class WithdrawalData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    voids = serializers.UUIDField(source="subject")
    reason = serializers.CharField()
    entered_by = Signature()
    entered_at = serializers.DateTimeField(source="at")
    type = serializers.ChoiceField(["void"])
    point = serializers.IntegerField(required=False, help_text="In a point's ledger.")
    unit = serializers.IntegerField(required=False, help_text="In a unit's ledger.")
    number = serializers.IntegerField(required=False, help_text="In either ledger.")
    hash = serializers.CharField(required=False, help_text="In either ledger.")

    # For what is kept outside the ledgers. A void in a ledger has all but its hash in its own text.
    derived = ("id", "type", "voids", "reason", "entered_by", "entered_at")

    def type_of(self, withdrawal: Withdrawal) -> str:
        return "void"

    def entered_by_of(self, withdrawal: Withdrawal) -> Mapping[str, object]:
        return withdrawal.by.signature()

    def to_representation(self, instance: Void) -> Json:
        if isinstance(instance, Withdrawal):
            return super().to_representation(instance)
        stated = {key: value for key, value in instance.body.items() if key in self.fields}
        return stated | {"hash": instance.hash}


class LedgerEntry(EntryData):
    content = serializers.DictField(help_text="What is particular to its type, as the ledger holds it.")

    def to_representation(self, instance: Entry) -> Json:
        content = super().to_representation(instance)
        common = {key: content.pop(key) for key in field_names(EntryData) if key in content}
        return common | {"content": content}


class Consequence(ResponseSerializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class Outlook(ObjectSerializer):
    changes = Consequence(many=True, help_text="In words.")
    refusal = serializers.CharField(allow_null=True)
    blocked_by = serializers.ListField(child=serializers.UUIDField(), help_text="To be withdrawn first.")
    taken_along = serializers.ListField(child=serializers.UUIDField(), help_text="Withdrawn with it.")
    goes_with = serializers.ListField(
        child=serializers.UUIDField(),
        help_text="An outage's end, a report's defect, or the rest of an order.",
    )

    def changes_of(self, found: Consequences) -> list[dict[str, str]]:
        return [dict(zip(("what", "before", "after"), row, strict=True)) for row in found.changes]

    def refusal_of(self, found: Consequences) -> str | None:
        return str(next(iter(found.refusal.problems.values()))) if found.refusal else None

    def blocked_by_of(self, found: Consequences) -> list[UUID]:
        return [one.uuid for one in found.blocked_by]

    def taken_along_of(self, found: Consequences) -> list[UUID]:
        return [one.uuid for one in found.taken_along]

    def goes_with_of(self, found: Consequences) -> list[UUID]:
        return [one.uuid for one in goes_with(self.context["subject"])]


class Entries(Endpoint):
    @describe_list(
        "List the entries of points' ledgers, of every type", ENTRIES, LedgerEntry, name="list_entries"
    )
    def get(self, request: Request) -> Response:
        return self.page_of(ENTRIES, LedgerEntry)


class VoidAnything(Endpoint):
    @describe("What withdrawing an entry would change", {200: Outlook}, name="preview_void")
    def get(self, request: Request, uuid: UUID) -> Response:
        subject = subject_or_404(self.user, uuid)
        require(self.user, role_to_withdraw(self.user, subject))
        return Response(Outlook(consequences_of(self.user, subject), context={"subject": subject}).data)

    @describe(
        "Withdraw anything that was entered in error",
        {201: WithdrawalData, 200: WithdrawalData},
        NewWithdrawal,
        name="void_entry",
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        """A 409 lists under `entries` the ids of the entries that stand in the way."""
        subject, data = subject_or_404(self.user, uuid), self.read(NewWithdrawal)
        write = withdraw_together if data.pop("together", False) else withdraw
        void = write(by=self.user, subject=subject, **data)
        return Response(WithdrawalData(void).data, 201 if void.is_new else 200)
