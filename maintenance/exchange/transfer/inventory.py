"""What a station is handed over with, as its act will always print it."""

from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils import translation

from maintenance.accounts.models import District, User
from maintenance.checks.models import Defect, DefectState, Due, Entry, Record
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.models.renewal import FINISHED
from maintenance.norms.words import show
from maintenance.registry.models import Placement, Point, Station


@translation.override("ru")
def inventory_of(by: User, station: Station, district: District) -> dict[str, Any]:
    """Call it before the station is moved. The act exists in Russian only."""
    last = Entry.objects.filter(point=OuterRef("pk")).order_by("-number").values("hash")[:1]
    points = list(
        station.points.filter(withdrawn=False).annotate(head=Subquery(last)).order_by("sort_key", "pk")
    )
    places = Placement.objects.filter(point__in=points, until=None).exclude(unit=None).order_by("slot")
    defects = Defect.objects.filter(point__in=points, state=DefectState.OPEN).order_by("opened_on", "pk")
    today = station.district.today()
    dues = Due.objects.filter(point__in=points).select_related("point").order_by("due_on", "pk")
    units = list(places.select_related("unit"))
    renewed = set(
        Renewal.objects.filter(point__in=points).exclude(step__in=FINISHED).values_list("point", flat=True)
    )
    return {
        "station": station.name,
        "line": station.line,
        "former": _party(station.district),
        "district": _party(district),
        "entered_by": by.signature(),
        "counted_on": show(today),
        "records": Record.objects.filter(point__in=points).count(),
        "points": [
            {
                "name": point.name,
                "kind": f"{point.system_label}, {point.kind_label.lower()}",
                "km": show(point.ordinate) if point.km else "",
                "state": _state_of(point, is_being_renewed=point.pk in renewed),
                "units": [str(place.unit) for place in units if place.point_id == point.pk],
                "entries": point.entry_count,
                "hash": vars(point)["head"],
            }
            for point in points
        ],
        "defects": [
            {
                "point": defect.point.name,
                "opened_on": show(defect.opened_on),
                "summary": defect.summary,
                "deadline": show(defect.deadline) if defect.deadline else "",
            }
            for defect in defects.select_related("point", "record__snapshot")
        ],
        "overdue": [
            {"point": due.point.name, "card": str(due.card_info), "due_on": show(due.due_on)}
            for due in dues
            if due.status_on(today) == "overdue"
        ],
    }


def _party(district: District) -> dict[str, str]:
    railway = district.railway
    return {"code": district.code, "name": district.name, "railway": railway.name, "heading": railway.heading}


def _state_of(point: Point, *, is_being_renewed: bool) -> str:
    if point.retired_on:
        return f"выведена из эксплуатации {show(point.retired_on)}"
    state = "проект" if point.project else "выключена" if point.switched_off_at else "в работе"
    return f"{state}, идёт переоборудование" if is_being_renewed else state
