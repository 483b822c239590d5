"""A station whose spring of 2025 holds one of everything that a dossier tells of."""

from datetime import date
from io import BytesIO
from types import SimpleNamespace
from uuid import uuid4

from django.utils import timezone

from maintenance.checks.attaching import attach
from maintenance.checks.defect_handling import close_defect, open_defect
from maintenance.lifecycle import workshop
from maintenance.planning.trips import Passing, Ride, create_trip
from maintenance.registry.models import Station, Unit
from passports.dossier.evidence import Evidence
from passports.dossier.parts import Contents
from passports.span import Span
from tests.support.examples import record
from tests.support.files import PDF, image_bytes
from tests.support.ledger import LOW_SUPPLY, amend, generators, retire, switching, void
from tests.support.lifecycle import NORMS, PROJECT
from tests.support.printouts import ORIGIN

SPRING = Span(date(2025, 3, 1), date(2025, 5, 31))
IN_SPRING = "?since=2025-03-01&until=2025-05-31"
LOGGED = {"journal_entry": "12"}
MARKUP = "<b>Оборван</b> & {{ шлейф }}"


def contents_of(user, station, span=SPRING, as_of=None):
    station = Station.objects.get(pk=station.pk)
    return Contents(Evidence(user, station, span, as_of or timezone.now()), ORIGIN)


def attached(by, subject, name, content=None):
    return attach(by=by, subject=subject, files=[(uuid4(), name, BytesIO(content or image_bytes()))])[0]


def ridden(by, day, *points):
    ride = Ride(day=day, points=[Passing(point, "received") for point in points], vehicle="ВЛ10-0412")
    return create_trip(by=by, id=uuid4(), card=2, direction="odd", ride=ride)


def defect_at(by, point, day, description=MARKUP):
    return open_defect(by=by, id=uuid4(), point=point, opened_on=day, description=description)[0]


def eventful_spring(by, make_point, elsewhere):
    """`elsewhere` is another station, none of whose rows may count."""
    paper = {"1": "2024-01-20", "4": "2024-05-10", "5": "2025-01-10"}
    point = make_point(name="Н1", last_checked=paper, generators=generators(serial="7001"))
    gone = make_point(name="Н2", last_checked={"5": "2024-01-10"})
    retire(by, gone, "2024-12-01")
    make_point(name="Н3", **PROJECT)
    neighbour = make_point(name="Ч9", station=elsewhere, last_checked=paper)

    failed = record(by, point, 5, "2025-04-09", LOW_SUPPLY, **LOGGED)
    late = record(by, point, 5, "2025-04-22", **LOGGED)
    mistyped = record(by, point, 4, "2025-02-27")
    on_time = amend(by, mistyped, point, on="2025-05-05")
    amend(by, record(by, point, 5, "2025-05-20", **LOGGED), point, **LOGGED)
    void(by, record(by, point, 5, "2025-05-25", **LOGGED))
    record(by, point, 5, "2025-06-01", LOW_SUPPLY)
    record(by, neighbour, 5, "2025-04-09", LOW_SUPPLY)

    earlier = defect_at(by, point, date(2025, 2, 1), "Треснул ящик")
    close_defect(by=by, defect=earlier, closed_on=date(2025, 3, 5), cause="other", remedy="Заменён")
    defect = defect_at(by, point, date(2025, 5, 30))
    switching(by, point, "2025-02-28T20:00", off=True, until="2025-03-01T06:30")
    switching(by, neighbour, "2025-03-02T20:00", off=True, until="2025-03-03T06:30")
    trip = ridden(by, date(2025, 3, 12), point, neighbour)
    ridden(by, date(2025, 3, 13), neighbour)
    ridden(by, date(2025, 6, 1), point)

    unit = Unit.objects.get(serial="7001")
    workshop.set_norms(by=by, unit=unit, rows=NORMS)
    for day, hertz in (("2019-01-10", "19590"), ("2019-12-10", "19601"), ("2025-07-01", "19610")):
        readings = {"p1": hertz, "p2": True}
        workshop.record_bench_check(
            by=by, id=uuid4(), unit=unit, day=date.fromisoformat(day), readings=readings
        )

    attached(by, trip, "лента.png", image_bytes("PNG"))
    attached(by, trip, "лента.pdf", PDF)
    attached(by, trip, "ЛЕНТА.pdf", PDF + b"\n")
    attached(by, mistyped, "шлейф.jpg")
    return SimpleNamespace(**locals())
