from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.checks.models import Entry
from maintenance.checks.switching import correct_switching, moment_of, switch_point
from maintenance.norms.problems import Invalid
from sautops.api.base import NOT_YOURS, Endpoint, Id, Json, RequestSerializer, Text, client_id, describe
from sautops.api.checks.entries import EntryData, saved
from sautops.ui.lookup import point_or_404


@extend_schema_field({"type": "string", "format": "date-time"})
class Moment(serializers.DateTimeField):
    """Left without a time zone if it came without one."""

    def enforce_timezone(self, value: datetime) -> datetime:
        return value


class NewSwitch(RequestSerializer):
    id = client_id()
    at = Moment(required=False, help_text="Now unless given. With no offset, in the district's time zone.")
    reason = Text(help_text="Required for switching off.")
    journal_entry = serializers.CharField(help_text="The number of the entry in the Журнал осмотра.")
    until = Moment(required=False, help_text="For switching off: the end of an outage that is already over.")
    amends = Id(required=False, help_text="The point's switching of the same kind that this one replaces.")
    correction = Text(help_text="Why. Required with `amends`.")


class SwitchData(EntryData):
    at = serializers.DateTimeField()
    reason = serializers.CharField()
    journal_entry = serializers.CharField()
    owed_cards = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="On switching on: failed, or due by today.",
    )
    amends = serializers.UUIDField(required=False, help_text="The switching that this one replaces.")
    correction = serializers.CharField(required=False, help_text="Why it was replaced.")


def switching(*, off: bool) -> Any:
    word = "off" if off else "on"

    class Switch(Endpoint):
        role_to_write = Role.SUPERVISOR

        @describe(
            f"Switch a point {word}", {201: SwitchData, 200: SwitchData}, NewSwitch, name=f"switch_{word}"
        )
        def post(self, request: Request, pk: int) -> Response:
            point = point_or_404(self.user, pk)
            data: Json = {"reason": ""} | self.read_new(NewSwitch)
            now = point.district.local(timezone.now())
            # A resend that gives no time means the time of the first request.
            first = Entry.objects.filter(point=point, uuid=data["id"], type=f"switch_{word}").first()
            amends, correction = data.pop("amends", None), data.pop("correction", "")
            original = Entry.objects.filter(point=point, uuid=amends, type=f"switch_{word}").first()
            if amends and not original:
                raise Invalid({"amends": NOT_YOURS})
            if "until" in data and (amends or not off):
                raise Invalid({"until": _("Only a new switch-off has an end.")})
            data.setdefault("at", moment_of(known) if (known := first or original) else now)
            for key in data.keys() & {"at", "until"}:
                data[key] = (
                    data[key] if timezone.is_aware(data[key]) else data[key].replace(tzinfo=now.tzinfo)
                )
            if original:
                entry = correct_switching(by=self.user, switch=original, correction=correction, **data)
            else:
                entry = switch_point(by=self.user, point=point, off=off, **data)
            return saved(entry, SwitchData(entry).data)

    return Switch.as_view()
