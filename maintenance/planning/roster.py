"""Who is at work on a day, who stands in for those who are not, and so how much a crew's day holds."""

from collections import Counter, defaultdict
from datetime import date

from django.db.models import QuerySet

from maintenance.accounts.models import District, Role, User
from maintenance.planning.models.decisions import STANDING, Absence
from maintenance.planning.work_times import times_of


def assignable_people(district_id: int) -> QuerySet[User]:
    people = User.objects.people().filter(district=district_id)
    return people.exclude(role=Role.READER).order_by("sort_key")


class Roster:
    """A crew is given by its id. None stands for the stations, and the electromechanics, that have none."""

    def __init__(self, district: District) -> None:
        self.times = times_of(district)
        self.people = {person.pk: person for person in assignable_people(district.pk)}
        self.members: dict[int | None, list[int]] = defaultdict(list)
        for person in self.people.values():
            if person.role == Role.MECHANIC:
                self.members[person.crew_id].append(person.pk)
        self.absences: dict[int, list[Absence]] = defaultdict(list)
        for absence in district.absences.filter(STANDING).order_by("pk"):
            self.absences[absence.person_id].append(absence)
        self._minutes: dict[date, Counter[int | None]] = {}

    def absence_of(self, person_id: int, day: date) -> Absence | None:
        return next((one for one in self.absences.get(person_id, ()) if one.since <= day <= one.until), None)

    def acting_for(self, person_id: int | None, day: date) -> int | None:
        """The person, or their stand-in, or that one's. None if nobody is left."""
        asked = set()
        while person_id in self.people and person_id not in asked:
            assert person_id
            if not (absence := self.absence_of(person_id, day)):
                return person_id
            asked.add(person_id)
            person_id = absence.stand_in_id
        return None

    def at_work(self, crew_id: int | None, day: date) -> list[int]:
        return [person for person in self.members[crew_id] if not self.absence_of(person, day)]

    def cover_of_crew(self, crew_id: int | None, day: date) -> Absence | None:
        """With the whole crew away, the absence whose stand-in takes its unassigned work."""
        if self.at_work(crew_id, day):
            return None
        covered = (person for person in self.members[crew_id] if self.acting_for(person, day))
        return next((self.absence_of(person, day) for person in covered), None)

    def minutes_of(self, crew_id: int | None, day: date) -> int:
        """What a working day holds. A crew whose people have no accounts counts as one person."""
        whole = self.times.day_minutes
        if not self.members[crew_id]:
            return whole
        if day not in self._minutes:
            served = defaultdict(set)
            for crew, members in self.members.items():
                for acting in filter(None, (self.acting_for(person, day) for person in members)):
                    served[acting].add(crew)
            self._minutes[day] = Counter()
            # A stand-in from another crew has one day for both.
            for crews in served.values():
                self._minutes[day].update(dict.fromkeys(crews, whole // len(crews)))
        return self._minutes[day][crew_id]
