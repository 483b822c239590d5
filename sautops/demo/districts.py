"""Builds the invented districts through the same functions that people's work goes through."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from math import ceil
from multiprocessing import get_context
from multiprocessing.pool import Pool
from random import Random

import django
from dateutil.relativedelta import relativedelta
from django.db import transaction

from maintenance.accounts.models import Crew, District, Railway, Role, User
from maintenance.base.bulk import refresh_statistics
from maintenance.base.feed import note_changes
from maintenance.base.garbage_collection import gc_paused
from maintenance.checks.confirming import confirm
from maintenance.checks.events import record_events
from maintenance.checks.models import Record
from maintenance.checks.recording import record_checks
from maintenance.checks.register import create_points
from maintenance.checks.signature_chain import open_chains
from maintenance.planning.plans import make_plan
from maintenance.planning.recount import recount_points
from maintenance.planning.review import append_countersignatures
from maintenance.registry.nominal import spec_on
from maintenance.registry.stations import create_station
from sautops.demo.defects_and_trips import invent_defects_and_trips
from sautops.demo.history import PointStory, station_visits
from sautops.demo.lifecycle import invent_lifecycle
from sautops.demo.month import invent_month
from sautops.demo.registry import LAYOUT, points_of_station, station_name
from sautops.demo.transfer import invent_transfer

POINTS_IN_DISTRICT = 400
DISTRICTS_IN_RAILWAY = 10
STATIONS_IN_CREW = 4
CREWS_OF_A_SUPERVISOR = 3
LINES = ("Главный ход", "Северный обход", "Заводская ветка")
STATIONS_ON_A_LINE = 20
DAYS_AWAITING_REVIEW = 20
TIME_ZONES = ("Asia/Yekaterinburg", "Europe/Moscow", "Asia/Irkutsk")
# The surnames say that the people are invented.
STAFF = {
    Role.MECHANIC: ("Примеров П. П.", "ШН"),
    Role.SUPERVISOR: ("Образцов О. О.", "ШНС"),
    Role.ENGINEER: ("Условнова У. У.", "инженер"),
    Role.READER: ("Макетов М. М.", "ревизор"),
}


@dataclass
class Demo:
    points: int
    years: int
    seed: int
    password_hash: str
    # Accounts that were made before the demo. They stay as they are.
    taken_logins: set[str]
    points_in_district: int | None = None

    @property
    def district_points(self) -> int:
        return self.points_in_district or POINTS_IN_DISTRICT

    def build(self, processes: int = 1) -> Iterator[int]:
        """Yields the number of points finished so far. Each district is saved whole or not at all."""
        districts = range(ceil(self.points / self.district_points))
        with transaction.atomic():
            self.person("admin", Role.ADMIN, "Администратор", "", None)
            for railway_no in range(ceil(len(districts) / DISTRICTS_IN_RAILWAY)):
                Railway.objects.get_or_create(name=railway_name(railway_no))
            done = 0
            for built in self.stations_of_district(0):
                yield (done := done + built)
        refresh_statistics()
        if len(districts) == 1:
            return
        with ExitStack() as stack:
            each = stack.enter_context(pool_of(processes)).imap_unordered if processes > 1 else map
            for built in each(self.district, districts[1:]):
                yield (done := done + built)
        invent_transfer(district_code(districts[-1]), district_code(districts[-2]))
        refresh_statistics()

    def district(self, index: int) -> int:
        with transaction.atomic():
            return sum(self.stations_of_district(index))

    def stations_of_district(self, index: int) -> Iterator[int]:
        """Builds a district, and yields each station's number of points."""
        before = index * self.district_points
        points, railway_no = min(self.district_points, self.points - before), index // DISTRICTS_IN_RAILWAY
        district = District.objects.create(
            railway=Railway.objects.get(name=railway_name(railway_no)),
            code=district_code(index),
            name=f"Вымышленная-{index + 1}" if index else "Вымышленная",
            timezone=TIME_ZONES[railway_no % len(TIME_ZONES)],
        )
        note_changes([("district", district.pk, district.pk)])
        suffix = f"-{index + 1}" if index else ""
        staff = {role: self.person(f"{role}{suffix}", role, *STAFF[role], district) for role in STAFF}
        random = Random(f"{self.seed}/{index}")
        for number, done in enumerate(range(0, points, len(LAYOUT))):
            if number % STATIONS_IN_CREW == 0:
                mechanic = self.crew(district, number // STATIONS_IN_CREW + 1, staff[Role.MECHANIC])
            count = min(len(LAYOUT), points - done)
            self.station(district, number, count, staff | {Role.MECHANIC: mechanic}, random, before)
            yield count
        self.share_crews(district, staff[Role.SUPERVISOR])
        invent_defects_and_trips(district, staff, random)
        invent_lifecycle(district, staff)
        # Now and not by the queued jobs, so that the demo opens with its figures and its watch list.
        recount_points(list(district.points.values_list("pk", flat=True)))
        # Late in the year little of it is left to plan, so the next is planned too.
        year = (district.today() + relativedelta(months=2)).year
        make_plan(by=staff[Role.SUPERVISOR], district=district, year=year)
        invent_month(district, staff)

    def person(self, login: str, role: Role, name: str, position: str, district: District | None) -> User:
        fields = {"name": name, "position": position, "district": district, "password": self.password_hash}
        return User.objects.create(
            login=f"demo-{login}" if login in self.taken_logins else login, role=role, **fields
        )

    def crew(self, district: District, number: int, first_mechanic: User) -> User:
        """Makes a crew, and gives its mechanic."""
        mechanic = first_mechanic
        if number > 1:
            login = f"{first_mechanic.login}.{number}"
            mechanic = self.person(login, Role.MECHANIC, f"Примеров-{number} П. П.", "ШН", district)
        mechanic.crew = Crew.objects.create(district=district, name=f"Бригада {number}")
        mechanic.save()
        return mechanic

    def share_crews(self, district: District, first: User) -> None:
        """Among as many supervisors as it takes, and at least two."""
        crews = list(district.crews.order_by("pk"))
        each = min(CREWS_OF_A_SUPERVISOR, ceil(len(crews) / 2))
        for number, start in enumerate(range(0, len(crews), each), start=1):
            login, name = f"{first.login}.{number}", f"Образцов-{number} О. О."
            person = self.person(login, Role.SUPERVISOR, name, "ШНС", district) if start else first
            person.supervised_crews.set(crews[start : start + each])

    @gc_paused()
    def station(
        self,
        district: District,
        number: int,
        count: int,
        staff: dict[Role, User],
        random: Random,
        before: int,
    ) -> None:
        engineer, mechanic, today = staff[Role.ENGINEER], staff[Role.MECHANIC], district.today()
        first_day: date = today - relativedelta(years=self.years)
        station = create_station(
            by=engineer,
            district=district,
            name=station_name(number),
            line=LINES[number // STATIONS_ON_A_LINE % len(LINES)],
            order=number + 1,
            crew=mechanic.crew,
        )
        data = points_of_station(number, first_day, random, before=before)[:count]
        points = create_points(by=engineer, points=[(station, fields) for fields in data])
        visits = station_visits(number, first_day, today, random)
        performers, rider = (mechanic.login, "Шаблонов Ш. Ш."), staff[Role.SUPERVISOR].login
        stories = [
            PointStory(ordinal, point, spec_on(point, today), performers, rider, today, random).tell(visits)
            for ordinal, point in enumerate(points, start=number * len(LAYOUT))
        ]
        record_events(by=mechanic, entries=[event for story in stories for event in story.events])
        checks = [check for story in stories for check in story.checks]
        records = record_checks(by=mechanic, entries=[check for check in checks if check.card != 2])
        records += record_checks(
            by=staff[Role.SUPERVISOR], entries=[check for check in checks if check.card == 2]
        )
        reviewed = [record for record in records if (today - record.day).days > DAYS_AWAITING_REVIEW]
        confirm(by=staff[Role.SUPERVISOR], records=[record for record in reviewed if record.card == 1])
        sign_new_records(staff[Role.SUPERVISOR], reviewed)


def district_code(index: int) -> str:
    return f"ШЧ-{index + 1}"


def railway_name(number: int) -> str:
    return f"Условная-{number + 1}" if number else "Условная"


def pool_of(processes: int) -> Pool:
    # Spawned, not forked: a fork would share this process's database connection.
    return get_context("spawn").Pool(processes, initializer=django.setup)


def sign_new_records(by: User, records: Sequence[Record]) -> None:
    """What `countersign` does, without its guards against a second signer, which take most of its time."""
    with open_chains(by, records) as chains:
        append_countersignatures(chains, records)
