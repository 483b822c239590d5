"""Works out what a file of people and crews would create and change, then does it."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import Model

from maintenance.accounts.external_ids import Holder, people_around, person_as_holder
from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.people import Account, change_person, create_person
from maintenance.accounts.saving import field_problems
from maintenance.accounts.structure import create_crew
from maintenance.base.keys import search_key
from maintenance.exchange import cells
from maintenance.exchange.external_ids import report_sharing
from maintenance.exchange.origin import note_made
from maintenance.exchange.people.trail import CHANGE, Trail, account_of, last_line, lock_staff
from maintenance.exchange.people.undo import PeopleUndo, set_crew
from maintenance.exchange.points import Progress
from maintenance.exchange.report import Place, Report
from maintenance.exchange.tables import Row
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Station

# An account's field by its column.
FIELDS = {"person": "name", "position": "position", "email": "email", "crew": "crew", "role": "role"}
FIELDS |= {"external_id": "external_id"}
COLUMNS = {field: column for column, field in FIELDS.items()}
PASSWORD = re.compile("парол|passw", re.IGNORECASE)
KEPT = phrase("%(what)s: “%(stored)s” was entered by hand, and is kept. The file has “%(given)s”.")


class PeopleImport:
    undo = PeopleUndo

    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report = district, report
        self.rows = {kind: [row for row in own if row.is_identified] for kind, own in rows.items()}
        # The report would keep a sample of the column.
        for column in [column for column in report.unknown if PASSWORD.search(column["heading"])]:
            report.unknown.remove(column)
            cause = phrase("Passwords are never read from a file. Set them on each person's page.")
            self.report.warn(Place(heading=column["heading"]), cause)
        report.columns = [column for column in report.columns if not PASSWORD.search(column["heading"])]
        self._as_read = Report().become(report)
        self._plan()

    def _plan(self) -> None:
        self.report.become(self._as_read)
        # By search key. A new crew is unsaved.
        crews = {crew.pk: crew for crew in self.district.crews.all()}
        # A file may still call a crew as it was called before it was renamed.
        self.crews = {
            search_key(name): crews[pk] for name, pk in Trail(crews.values()).former("name").items()
        }
        self.crews |= {crew.search_key: crew for crew in crews.values()}
        self.people: list[tuple[User | None, dict[str, Any]]] = []
        self.served: list[tuple[Station, Crew]] = []
        # By id: who has it on the railway, and who will get it from the rows so far.
        self.holders: dict[str, dict[str, Holder]] = defaultdict(dict)
        for person in User.objects.filter(people_around(None, self.district)).exclude(external_id=""):
            self.holders[person.external_id][person.login] = person_as_holder(person)
        self._plan_people()
        self._plan_stations()

    def _crew_of(self, row: Row) -> Crew:
        """A crew that is not there yet is planned only when `_use` is called."""
        name = row.values["crew"]
        return self.crews.get(search_key(name)) or Crew(district=self.district, name=name)

    def _use(self, crew: Crew, row: Row) -> None:
        if search_key(crew.name) not in self.crews:
            for cause in field_problems(Crew, {"name": crew.name}).values():
                self.report.refuse(row.place("crew"), cause, crew.name)
            self.crews[search_key(crew.name)] = crew
            self.report.will("created", row.place(), phrase("Crew “%(name)s”", name=crew.name))

    def _plan_people(self) -> None:
        everyone = {person.login.lower(): person for person in User.objects.select_related("crew")}
        own = {person.pk: person for person in everyone.values() if person.district_id == self.district.pk}
        namesakes = {person.search_key: person for person in own.values()}
        trail, first = Trail(own.values()), dict[str, Row]()
        renamed = {login.lower(): own[pk] for login, pk in trail.former("login").items()}
        for row in self.rows["people"]:
            login = User.normalize_username(row.values["login"])
            if (earlier := first.setdefault(login.lower(), row)) is not row:
                self._plan_repeat(row, earlier)
                continue
            given = {field: row.values[column] for column, field in FIELDS.items() if column in row.values}
            given |= {"crew": self._crew_of(row)} if "crew" in given else {}
            person = everyone.get(login.lower()) or renamed.get(login.lower())
            problems = field_problems(User, given if person else given | {"login": login})
            if person is None:
                lacking = (field for field in ("name", "role") if COLUMNS[field] not in row.faulty)
                problems |= {f: phrase("Needed for a new person.") for f in lacking if f not in given}
            elif person.pk not in own:
                problems["login"] = phrase("This login belongs to someone outside the district.")
            elif person.is_service:
                problems["login"] = phrase("This login belongs to a service account, and not to a person.")
            for field, cause in problems.items():
                column = COLUMNS.get(field, field)
                self.report.refuse(row.place(column), cause, row.values.get(column, ""))
            if problems or row.faulty:
                continue
            if person:
                self._plan_change(row, person, given, trail)
            else:
                self._plan_new(row, given | {"login": login}, namesakes.get(search_key(given["name"])))

    def _plan_repeat(self, row: Row, earlier: Row) -> None:
        differing = [
            key for key in FIELDS if key in row.values and row.values[key] != earlier.values.get(key)
        ]
        for key in differing:
            cause = phrase("Row %(row)s has the same login and another value here.", row=earlier.number)
            self.report.refuse(row.place(key), cause, row.values[key])
        if not differing:
            repeats = phrase("Repeats row %(row)s.", row=earlier.number)
            self.report.will("skipped", row.place(), row.values["login"], repeats)

    def _plan_new(self, row: Row, given: dict[str, Any], namesake: User | None) -> None:
        if namesake:
            cause = phrase("%(name)s already has the login “%(login)s”. This row makes a second account.")
            self.report.warn(row.place("login"), cause.given(name=namesake.name, login=namesake.login))
        if "crew" in given:
            self._use(given["crew"], row)
        if "external_id" in given:
            self._plan_id(row, User(district=self.district, login=given["login"], name=given["name"]))
        self.people.append((None, given))
        detail = [Role(given["role"]).label, *filter(None, [given.get("crew")])]
        self.report.will("created", row.place(), f"{given['name']} ({given['login']})", show(detail))

    def _plan_change(self, row: Row, person: User, given: dict[str, Any], trail: Trail) -> None:
        what = f"{person.name} ({person.login})"
        if not person.is_active:
            cause = phrase("The account of %(name)s is closed, and stays so. Reopen it on the person's page.")
            self.report.warn(row.place("login"), cause.given(name=person.name))
            self.report.will("skipped", row.place(), what, phrase("The account is closed."))
            return
        if given.pop("role", person.role) != person.role:
            cause = phrase("%(name)s keeps the role “%(role)s”. A role is changed on the person's page.")
            self.report.warn(row.place("role"), cause.given(name=person.name, role=Role(person.role).label))
        changes, told = {}, []
        for field, value in given.items():
            if (stored := getattr(person, field)) == value:
                continue
            if field == "external_id" and cells.is_same_id(value, stored):
                continue
            if trail.is_open(person, field):
                changes[field] = value
                told.append(f"{stored or '—'} → {value}")
            else:
                self.report.warn(
                    row.place(COLUMNS[field]), KEPT.given(what=what, stored=stored or "—", given=value)
                )
        if "crew" in changes:
            self._use(changes["crew"], row)
        if "external_id" in changes:
            self._plan_id(row, person)
        if changes:
            self.people.append((person, changes))
        self.report.will("changed" if changes else "skipped", row.place(), what, show(told))

    def _plan_id(self, row: Row, person: User) -> None:
        """People are saved in the order of their rows, so an id is free once a row above has given it up."""
        external_id, own = row.values["external_id"], person_as_holder(person)
        self.holders[person.external_id].pop(person.login, None)
        others = self.holders[external_id]
        report_sharing(self.report, row.place("external_id"), external_id, own, list(others.values()))
        others[person.login] = own

    def _plan_stations(self) -> None:
        stations = {station.search_key: station for station in self.district.stations.select_related("crew")}
        trail, first = Trail(stations.values()), dict[Station, Row]()
        for row in (*self.rows["people"], *self.rows["crews"]):
            names = row.values.get("stations", [])
            if "crew" not in row.values:
                if names and "crew" not in row.faulty:
                    self.report.refuse(row.place("crew"), phrase("Name the crew that serves these stations."))
                continue
            if not names and row.table.kind.key == "crews":
                if (crew := self._crew_of(row)).pk:
                    self.report.will("skipped", row.place(), phrase("Crew “%(name)s”", name=crew.name))
                self._use(crew, row)
            # A station's own name may hold a comma.
            for name in [whole] if search_key(whole := ", ".join(names)) in stations else names:
                if (station := stations.get(search_key(name))) is None:
                    cause = phrase("The district has no such station. Import the points first.")
                    self.report.refuse(row.place("stations"), cause, name)
                elif station not in first:
                    first[station] = row
                    self._plan_station(row, station, trail)
                elif search_key(first[station].values["crew"]) != search_key(row.values["crew"]):
                    cause = phrase(
                        "Row %(row)s gives this station to another crew.", row=first[station].number
                    )
                    self.report.refuse(row.place("stations"), cause, name)

    def _plan_station(self, row: Row, station: Station, trail: Trail) -> None:
        crew, what = self._crew_of(row), phrase("Station “%(name)s”", name=station.name)
        if station.crew != crew and trail.is_open(station, "crew"):
            self._use(crew, row)
            self.served.append((station, crew))
            self.report.will("changed", row.place(), what, f"{station.crew or '—'} → {crew}")
            return
        if station.crew != crew:
            self.report.warn(
                row.place("stations"), KEPT.given(what=what, stored=station.crew or "—", given=crew)
            )
        self.report.will("skipped", row.place(), what, station.crew or "")

    @transaction.atomic
    def apply(self, by: User, basis: str, progress: Progress) -> None:
        lock_staff(self.district)
        # Anew, since someone may have written after the check.
        self._plan()
        if self.report.faults:
            return
        made = []
        for crew in (crew for crew in self.crews.values() if crew.pk is None):
            crew.pk = create_crew(by=by, district=self.district, name=crew.name).pk
            made.append(_change(crew, None, {}))
        for person, values in self.people:
            if person is None:
                account = Account(district=self.district, **values)
                made.append(_change(create_person(by=by, account=account, password=None), None, {}))
            else:
                before = {field: getattr(person, field) for field in values}
                change_person(by=by, person=person, account=account_of(person, **values))
                made.append(_change(person, before, values))
        for station, crew in self.served:
            before = {"crew": station.crew}
            made.append(_change(set_crew(by, station, crew), before, {"crew": crew}))
        note_made(CHANGE, made)


def _change(subject: Model, before: Mapping[str, Any] | None, after: Mapping[str, Any]) -> dict[str, Any]:
    def plain(values: Mapping[str, Any]) -> dict[str, Any]:
        return {field: getattr(value, "pk", value) for field, value in values.items()}

    named = {"type": subject._meta.model_name, "id": subject.pk, "line": last_line(subject)}
    return named | {"before": None if before is None else plain(before), "after": plain(after)}
