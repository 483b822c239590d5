"""Stations with the state of each of their points."""

from django.db.models import Case, Min, Value, When
from django.utils.translation import gettext_lazy as _

from maintenance.checks.due import STATUSES, WORST_FIRST
from maintenance.checks.models import Due
from maintenance.planning.attention import counted_as
from maintenance.registry.details import parity_of
from maintenance.registry.models import Point, Station
from sautops.listing import through
from sautops.web.home.diagram.places import Spot, Stop
from sautops.web.home.needs.need import Outlook

# Worst first. Each has a shape in "home/diagram/shapes.html".
STATES = {
    "failed": _("Out of norm"),
    "switched_off": STATUSES["switched_off"],
    "overdue": STATUSES["overdue"],
    "due_soon": STATUSES["due_soon"],
    "unknown": STATUSES["unknown"],
    "ok": STATUSES["ok"],
    "project": _("Project"),
}
TROUBLES = ("failed", "switched_off", "overdue")
OF_CARDS = ("failed", *WORST_FIRST)


def stops_in(outlook: Outlook) -> list[Stop]:
    user, calendar = outlook.user, outlook.calendar
    stations = Station.objects.visible_to(user).filter(outlook.here(through("pk"))).order_by("sort_key")
    stops = {
        pk: Stop(pk, name, (district, line), order)
        for pk, name, district, line, order in stations.values_list(
            "pk", "name", "district__name", "line", "order"
        )
    }
    rank = Case(*(When(counted_as(name, calendar), Value(rank)) for rank, name in enumerate(OF_CARDS)))
    pressing = Due.objects.visible_to(user).filter(outlook.here(), calendar.pressing(), switched_off=False)
    worst = dict(pressing.values_list("point").annotate(rank=Min(rank)).order_by())
    points = Point.objects.filter(station__in=stops, retired_on=None).order_by("sort_key")
    columns = (
        "station",
        "pk",
        "name",
        "direction",
        "track",
        "km_order",
        "kind",
        "project",
        "switched_off_at",
    )
    for station, pk, name, direction, track, km, kind, project, off in points.values_list(*columns):
        of_cards = OF_CARDS[worst[pk]] if pk in worst else "ok"
        state = "project" if project else "switched_off" if off else of_cards
        stops[station].spots.append(Spot(pk, name, parity_of(direction), track, km, kind, state))
    return list(stops.values())
