"""A demo district's workshop, its drivers' reports, and a renewal that is under way."""

from datetime import timedelta
from uuid import uuid4

from maintenance.accounts.models import District, Role, User
from maintenance.lifecycle import renewal, reports, workshop
from maintenance.norms.spec import Family

NORMS = [
    {"parameter": "Частота (вымышленная норма)", "unit": "Гц", "least": "19580", "most": "19620"},
    {"parameter": "Корпус и пломбы целы"},
]
DESIGN = {
    "housing": "Ш",
    "code": "518",
    "loop_type": "I",
    "shortest_route_m": "640",
    "routes": [{"name": "на II путь", "message": 0}, {"name": "на 3 путь", "message": 4}],
}


def invent_lifecycle(district: District, staff: dict[Role, User]) -> None:
    mechanic, engineer, today = staff[Role.MECHANIC], staff[Role.ENGINEER], district.today()
    spare = workshop.add_unit(
        by=mechanic, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-Н1", serial="900001"
    )
    workshop.set_norms(by=engineer, unit=spare, rows=NORMS)
    workshop.record_bench_check(
        by=mechanic, id=uuid4(), unit=spare, day=today, readings={"p1": "19604", "p2": True}
    )
    for years, unit in enumerate(district.units.order_by("pk")[:6], start=1):
        workshop.move_unit(
            by=mechanic, id=uuid4(), unit=unit, type="checked", day=today - timedelta(350 * years)
        )
    workshop.add_verified_unit(
        by=mechanic,
        district=district,
        kind="instrument",
        model="В7-63",
        serial="2104",
        verified_on=today - timedelta(90),
    )

    reported = district.points.earliest("pk")
    for days, locomotive in ((9, "ВЛ10-0412"), (4, "ЭП2К-0117")):
        reports.enter_report(
            by=mechanic,
            id=uuid4(),
            district=district,
            day=today - timedelta(days),
            train=f"220{days}",
            locomotive=locomotive,
            signal=reported.full_name,
            description="Не записалось расстояние, торможение при зелёном огне",
            severity="glitch",
            point=reported,
        )

    _invent_open_reports(district, mechanic)

    if point := district.points.filter(family=Family.UNCODED).order_by("pk").last():
        case = renewal.open_renewal(by=engineer, id=uuid4(), point=point, ground="life")
        renewal.take_step(by=engineer, case=case, step="designed", day=today, design=DESIGN)


def _invent_open_reports(district: District, by: User) -> None:
    """Not yet tied to a point, so their pages show what the driver's words may mean."""
    point = district.points.filter(kind="entry").select_related("station").order_by("pk").last()
    if point is None or point.kilometre is None:
        return
    km, picket = divmod(int(point.kilometre * 10), 10)
    places = (f"ст. {point.station.name}, входной {point.name[-1]}", f"{km} км {picket} пк")
    for days, (place, locomotive) in enumerate(zip(places, ("2ЭС6-0231", "ЭП2К-0305"), strict=True), start=1):
        reports.enter_report(
            by=by,
            id=uuid4(),
            district=district,
            day=district.today() - timedelta(days),
            train=f"231{days}",
            locomotive=locomotive,
            signal=place,
            description="Нет записи расстояния при проследовании точки",
            severity="glitch",
        )
