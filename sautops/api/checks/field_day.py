"""A person's day as the field app needs it: their planned visits, and which stored points are out of date."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import User
from maintenance.norms.cards import TRACK_CARDS
from maintenance.planning.progress import Work, own_items, progress_of
from maintenance.registry.models import Point
from sautops.api.base import Json
from sautops.api.checks.field import MOST_STATIONS, FieldEndpoint, stations_to_take
from sautops.api.checks.packs import points_to_version, version_of
from sautops.api.unknown_parameters import reads
from sautops.listing.filters import LARGEST_ID
from sautops.web.home.my_work import AHEAD, BEHIND, my_defects
from sautops.web.planning.signatures import waiting_lines

MOST_OTHER_POINTS = 200
# A phone that was last here yesterday, or lives in another time zone, still shows the visit as done.
DONE_LATELY = timedelta(1)


def planned_work(user: User) -> list[Work]:
    """The person's checks at the track that are open, and the rest of the visits that they belong to."""
    today = timezone.localdate()
    items = own_items(user).filter(planned_on__range=(today - BEHIND, today + AHEAD), card__in=TRACK_CARDS)
    items = items.select_related(None).prefetch_related(None).prefetch_related("district", "point")
    work = [one for one in progress_of(items.order_by("planned_on", "pk")) if not one.lapsed]
    current = {
        (one.item.point.station_id, one.item.planned_on)
        for one in work
        if one.done is None or max(one.done.day, one.item.planned_on) >= today - DONE_LATELY
    }
    return [one for one in work if (one.item.point.station_id, one.item.planned_on) in current]


def planned_check(work: Work) -> Json:
    item = work.item
    return {
        "point": item.point_id,
        "card": item.card,
        "day": item.planned_on,
        "counts_from": item.counts_from,
        "counts_after": item.counts_after,
        "done": work.done is not None,
    }


class Day(FieldEndpoint):
    """`also` lists points that the phone holds outside the person's stations."""

    @reads("also")
    def get(self, request: Request) -> Response:
        user = self.user
        work = planned_work(user)
        needed = [one.item.point.station_id for one in work]
        needed += my_defects(user).values_list("point__station", flat=True)
        stations = list(dict.fromkeys([*needed, *stations_to_take(user)]))[:MOST_STATIONS]
        asked = request.GET.get("also", "").split(",")[:MOST_OTHER_POINTS]
        others = [int(pk) for pk in asked if pk.isdecimal() and len(pk) < len(str(LARGEST_ID))]
        points = Point.objects.visible_to(user).filter(
            Q(station__in=stations, retired_on=None) | Q(pk__in=others)
        )
        versions = [
            {"id": point.pk, "station": point.station_id, "version": version_of(point)}
            for point in points_to_version(points)
        ]
        planned, waiting = list(map(planned_check, work)), waiting_lines(user)
        return Response({"stations": stations, "points": versions, "planned": planned, "waiting": waiting})
