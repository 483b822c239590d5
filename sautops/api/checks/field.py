"""What the field app stores on a phone. These routes serve that app alone, and are not in the schema."""

from uuid import UUID

from django.db.models import Q
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import get_language
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.base.attachments import path_of
from maintenance.base.feed import current_epoch
from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, DefectState, Entry, SwitchOffRequest
from maintenance.checks.omissions import is_senior
from maintenance.norms.problems import Invalid
from maintenance.norms.schedule import EVENTS
from maintenance.planning.models import Trip
from maintenance.registry.models import Condition, Point, Station, Unit, UnitKind
from maintenance.registry.stations import at_own_stations
from maintenance.registry.units import warnings_for, worded
from sautops.api.base import Endpoint
from sautops.api.checks.packs import packs_of, points_to_pack
from sautops.api.unknown_parameters import reads
from sautops.web.checks.guides import guides_for
from sautops.web.home.frame import frame_html

MOST_STATIONS = 100
MOST_ASKED = 100


def stations_to_take(user: User) -> list[int]:
    """The crew's, those of no crew, and any other where the person has a defect to mend."""
    stations = Station.objects.visible_to(user)
    if user.crew_id:
        to_mend = Defect.objects.filter(responsible=user, state=DefectState.OPEN).values("point__station")
        stations = stations.filter(at_own_stations(user, "crew") | Q(pk__in=to_mend))
    return list(stations.order_by("district", "sort_key").values_list("pk", flat=True)[:MOST_STATIONS])


class FieldEndpoint(Endpoint):
    schema = None


class Clock(FieldEndpoint):
    """The phone's first word at each contact. `sent` lists ids that the server once confirmed to it."""

    @reads("sent")
    def get(self, request: Request) -> Response:
        # Sets the CSRF cookie, which the entries that follow will need.
        get_token(request)
        asked = self.read_ids(request.GET.get("sent", ""))
        stored: set[UUID] = set()
        # Whoever may see them: an entry of the person's former district is not lost.
        for model in (Entry, Defect, Trip, SwitchOffRequest) if asked else ():
            stored.update(model._base_manager.filter(uuid__in=asked).values_list("uuid", flat=True))
        # A laboratory car's trip is there before its marks are.
        stored -= set(Trip.objects.filter(uuid__in=asked, state="planned").values_list("uuid", flat=True))
        # A restore may bring a photo's row back without its file.
        photos = Attachment._base_manager.filter(uuid__in=asked).values_list("uuid", "sha256")
        stored.update(id_ for id_, sha256 in photos if path_of(sha256).exists())
        answer = {"now": timezone.now(), "epoch": current_epoch(), "login": self.user.login}
        return Response(answer | {"lacking": [id_ for id_ in asked if id_ not in stored]})

    def read_ids(self, text: str) -> list[UUID]:
        try:
            return [UUID(part) for part in text.split(",")[:MOST_ASKED] if part]
        except ValueError:
            raise Invalid({"sent": serializers.UUIDField.default_error_messages["invalid"]}) from None


class Profile(FieldEndpoint):
    def get(self, request: Request) -> Response:
        user = self.user
        colleagues = User.objects.people().filter(district=user.district_id).exclude(role=Role.READER)
        people = colleagues.exclude(pk=user.pk).order_by("sort_key") if user.district_id else ()
        instruments = Unit.objects.filter(district=user.district_id, withdrawn=False).exclude(
            kind=UnitKind.GENERATOR
        )
        profile = {
            "person": user.signature(),
            "may_enter": may(user, Role.MECHANIC),
            "people": [
                person.signature() | {"is_senior": is_senior(person.position, person.role)}
                for person in (user, *people)
            ],
            "stations": stations_to_take(user),
            "instruments": [
                {
                    "name": str(unit),
                    "warnings": worded(warnings_for(unit, timezone.localdate())),
                    "is_gone": unit.condition == Condition.WRITTEN_OFF,
                }
                for unit in instruments.order_by("search_key")
            ],
            "guides": guides_for(user),
            "events": {kind: str(label) for kind, label in EVENTS.items()},
            "frame": frame_html(user),
            "language": get_language(),
        }
        return Response(profile)


class StationPacks(FieldEndpoint):
    def get(self, request: Request, pk: int) -> Response:
        station = get_object_or_404(Station.objects.visible_to(self.user), pk=pk)
        return Response(
            {"points": packs_of(list(points_to_pack(self.user).filter(station=station, retired_on=None)))}
        )


class PointPack(FieldEndpoint):
    def get(self, request: Request, pk: int) -> Response:
        return Response(packs_of([get_object_or_404(points_to_pack(self.user), pk=pk)])[0])


class Label(FieldEndpoint):
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response({"id": get_object_or_404(Point.objects.visible_to(self.user), uuid=uuid).pk})
