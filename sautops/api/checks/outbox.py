"""Routes that the field app's outbox posts to. They take an entry that a transfer of its station overtook."""

from collections.abc import Callable
from contextlib import suppress

from rest_framework.exceptions import ValidationError

from maintenance.checks.models import Entry
from maintenance.exchange.transfer.late_entries import LostStations
from sautops.api.authentication import PageAuthentication
from sautops.api.base import Endpoint, Json, RequestSerializer

DAYS = ("performed_on", "occurred_on", "opened_on", "asked_on")


def read_late(
    view: Endpoint, body: type[RequestSerializer], is_late: Callable[[Json, LostStations], bool]
) -> Json | None:
    """The body, if it is such an entry. The person's role then holds in the new district for this request."""
    user = view.user
    if user.district_ids is None or not isinstance(view.request.successful_authenticator, PageAuthentication):
        return None
    lost = LostStations(user)
    if not lost.districts:
        return None
    user.district_ids = [*lost.own, *lost.districts]
    with suppress(ValidationError):
        if is_late(data := Endpoint.read(view, body), lost):
            return data
    user.district_ids = lost.own
    return None


class FromOutbox(Endpoint):
    def read(self, body: type[RequestSerializer]) -> Json:
        return read_late(self, body, self.is_late) or super().read(body)

    def is_late(self, data: Json, lost: LostStations) -> bool:
        point = data["point"]
        if "amends" in data and not Entry.objects.filter(uuid=data["amends"], entered_by=self.user).exists():
            return False
        return lost.take([point], next((data[key] for key in DAYS if key in data), point.district.today()))
