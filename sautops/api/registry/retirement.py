from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.register import retire_point
from sautops.api.base import Endpoint, RequestSerializer, client_id, describe
from sautops.api.checks.entries import EntryData, saved
from sautops.ui.lookup import point_or_404


class NewRetirement(RequestSerializer):
    id = client_id()
    retired_on = serializers.DateField()
    reason = serializers.CharField()


class RetirementData(EntryData):
    retired_on = serializers.DateField()
    reason = serializers.CharField()


class Retire(Endpoint):
    role_to_write = Role.ENGINEER

    @describe(
        "Retire a point that is dismantled for good",
        {201: RetirementData, 200: RetirementData},
        NewRetirement,
        name="retire_point",
    )
    def post(self, request: Request, pk: int) -> Response:
        """To undo a mistake, withdraw the entry that this answers with, at `entries/{uuid}/void/`."""
        point = point_or_404(self.user, pk)
        entry = retire_point(by=self.user, point=point, **self.read_new(NewRetirement))
        return saved(entry, RetirementData(entry).data)
