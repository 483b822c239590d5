"""The district's generators, as the field app stores them for a replacement."""

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.lifecycle.spares import Spare, generators_of, spares_of
from maintenance.registry.models import Placement, Unit
from maintenance.registry.unit_lists import DEADLINES
from sautops.api.base import Json
from sautops.api.checks.field import FieldEndpoint


class Spares(FieldEndpoint):
    """Those that are not spare are listed too, so that the phone can say what is wrong with a typed number.

    `units` is null for a person of no one district.
    """

    def get(self, request: Request) -> Response:
        district, now = self.user.district, timezone.now()
        if district is None:
            return Response({"as_of": now, "units": None})
        spares = {spare.unit.pk: spare for spare in spares_of(district)}
        standing = Placement.objects.filter(point__district=district, until=None)
        places = {place.unit_id: place.point.full_name for place in standing.select_related("point__station")}
        units = generators_of(district).order_by("search_key")
        listed = [_unit_json(unit, spares.get(unit.pk), places.get(unit.pk)) for unit in units]
        return Response({"as_of": now, "units": listed})


def _unit_json(unit: Unit, spare: Spare | None, stands_at: str | None) -> Json:
    named = {"model": unit.model, "serial": unit.serial}
    if stands_at:
        return named | {"stands_at": stands_at}
    state = {field: getattr(unit, field) for field in ("condition", "checked_on", "bench_failed", *DEADLINES)}
    return named | state | ({"spare": {"code": spare.code, "facts": spare.facts}} if spare else {})
