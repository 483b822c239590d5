"""Who hears of a district's troubles."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q, QuerySet

from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.own_crews import EVERY_CREW, of_crews, own_crews
from maintenance.planning.absences import absences_between
from maintenance.registry.models import Point, Station


def overseers() -> QuerySet[User]:
    """The supervisors. In a district with none of its own, its engineers and administrators stand in."""
    people = User.objects.people()
    supervised = Exists(people.filter(role=Role.SUPERVISOR, district=OuterRef("district")))
    stands_in = Q(~supervised, role__in=[Role.ENGINEER, Role.ADMIN], district__isnull=False)
    return people.filter(Q(role=Role.SUPERVISOR) | stands_in)


def overseers_of(district: District) -> QuerySet[User]:
    everywhere = Q(district=None, railway=None)
    return overseers().filter(Q(district=district) | Q(railway=district.railway_id) | everywhere)


def _crews_told_of(district: District) -> dict[int, list[Crew]]:
    """By the id of each of the district's overseers who is at work today. An empty list stands for all."""
    today = district.today()
    stand_ins = dict(absences_between(district, today, today).values_list("person", "stand_in"))
    chosen = {person.pk: own_crews(person) for person in overseers().filter(district=district)}
    at_work = {pk: crews for pk, crews in chosen.items() if pk not in stand_ins}
    for person, stand_in in stand_ins.items():
        if at_work.get(stand_in):
            at_work[stand_in] += chosen.get(person, [])
    return at_work


def unattended_crews(district: District) -> list[Crew]:
    """Those of which none of the district's own overseers would hear today."""
    return _left_out(district, _crews_told_of(district).values())


def _left_out(district: District, chosen: Collection[list[Crew]]) -> list[Crew]:
    if not all(chosen):
        return []
    return list(
        district.crews.exclude(pk__in=[crew.pk for crews in chosen for crew in crews]).order_by("sort_key")
    )


def _further_crews(person: User, own: list[Crew]) -> list[Crew]:
    """Those of a colleague for whom the person stands in, and those that would else be told to nobody."""
    if not (own and person.district):
        return []
    told_of = _crews_told_of(person.district)
    crews = [*told_of.get(person.pk, []), *_left_out(person.district, told_of.values())]
    return [crew for crew in crews if crew not in own]


def stations_told_of(person: User) -> list[int] | None:
    """None for all."""
    own = own_crews(person)
    stations = Station.objects.filter(of_crews([*own, *_further_crews(person, own)]))
    return list(stations.values_list("pk", flat=True)) if own else None


def beyond_own_crews(person: User) -> dict[str, str]:
    """For a message's link to a list, which else opens on fewer stations than the message told of."""
    return EVERY_CREW if _further_crews(person, own_crews(person)) else {}


class Audience:
    """Who hears of each point, for one batch of news."""

    def __init__(self) -> None:
        self._by_district: dict[int, dict[User, list[int] | None]] = {}

    def of(self, point: Point) -> list[User]:
        if point.district_id not in self._by_district:
            people = overseers_of(point.district)
            self._by_district[point.district_id] = {person: stations_told_of(person) for person in people}
        people_told = self._by_district[point.district_id]
        told = [person for person, own in people_told.items() if own is None or point.station_id in own]
        return told or list(people_told)
