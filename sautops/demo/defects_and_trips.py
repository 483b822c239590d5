"""What a demo district has besides its checks: causes of defects, a switch-off, routes and trips."""

from datetime import time, timedelta
from random import Random
from uuid import uuid4

from django.utils import timezone

from maintenance.accounts.models import District, Role, User
from maintenance.checks.defect_handling import Details, open_defect, update_defect
from maintenance.checks.models import Defect, DefectCause, DefectState
from maintenance.checks.switching import switch_point
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import Mark
from maintenance.planning.outings import stretch_name
from maintenance.planning.routes import save_route
from maintenance.planning.trips import Passing, Ride, create_trip
from maintenance.registry.details import DIRECTIONS

REMEDIES = {
    DefectCause.ADJUSTMENT: "Ток шлейфа отрегулирован резистором",
    DefectCause.LOOP: "Подтянут штепсель перемычки",
    DefectCause.CABLE: "Шлейф переведён на запасные жилы",
    DefectCause.TRACK_WORK: "Восстановлена перемычка после путевых работ",
}
STATIONS_IN_A_TRIP = 4


def invent_defects_and_trips(district: District, staff: dict[Role, User], random: Random) -> None:
    supervisor, mechanic, today = staff[Role.SUPERVISOR], staff[Role.MECHANIC], district.today()
    for defect in Defect.objects.filter(district=district, state=DefectState.CLOSED).order_by("pk"):
        cause = random.choice(list(REMEDIES))
        update_defect(by=mechanic, defect=defect, cause=cause, remedy=REMEDIES[cause])

    broken, found_on = (
        district.points.order_by("pk")[min(6, district.points.count() - 1)],
        today - timedelta(2),
    )
    description = "Перемычка шлейфа повреждена снегоочистителем"
    assignment: Details = {
        "responsible": mechanic,
        "deadline": today + timedelta(1),
        "cause": DefectCause.TRACK_WORK,
    }
    open_defect(
        by=supervisor, id=uuid4(), point=broken, opened_on=found_on, description=description, **assignment
    )
    at = timezone.now() - timedelta(hours=41)
    switch_point(
        by=supervisor, id=uuid4(), point=broken, off=True, at=at, reason=description, journal_entry="47"
    )

    stations = district.stations.order_by("order")[:STATIONS_IN_A_TRIP]
    for direction in DIRECTIONS:
        if points := points_in_line_order(stations, direction, 2, today):
            name = stretch_name([point.station for point in points])
            save_route(by=supervisor, id=uuid4(), name=name, direction=direction, points=points)
    if points := points_in_line_order(stations, "odd", 2, today):
        received = [Passing(point, Mark.RECEIVED) for point in points]
        ride = Ride(
            day=today - timedelta(3), time=time(14), points=received, vehicle="ВЛ10-0412", train="2207"
        )
        create_trip(by=supervisor, id=uuid4(), card=2, direction="odd", ride=ride)
        visit = Ride(day=today + timedelta(40), points=[Passing(point) for point in points])
        create_trip(by=supervisor, id=uuid4(), card=3, direction="odd", ride=visit, planned=True)
