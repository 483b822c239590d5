"""Who hears of a district's troubles."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.own_crews import EVERY_CREW, of_crews, own_crews
from maintenance.registry.models import Point, Station


def overseers() -> QuerySet[User]:
    """The supervisors. In a district with none of its own, its engineers and administrators stand in."""
    people = User.objects.filter(is_active=True)
    supervised = Exists(people.filter(role=Role.SUPERVISOR, district=OuterRef("district")))
    stands_in = Q(~supervised, role__in=[Role.ENGINEER, Role.ADMIN], district__isnull=False)
    return people.filter(Q(role=Role.SUPERVISOR) | stands_in)


def overseers_of(district: District) -> QuerySet[User]:
    everywhere = Q(district=None, railway=None)
    return overseers().filter(Q(district=district) | Q(railway=district.railway_id) | everywhere)


def unattended_crews(district_id: int) -> list[Crew]:
    """Those that none of the district's own overseers has, while each of them has some."""
    chosen = [own_crews(person) for person in overseers().filter(district=district_id)]
    if not all(chosen):
        return []
    attended = [crew.pk for crews in chosen for crew in crews]
    return list(Crew.objects.filter(district=district_id).exclude(pk__in=attended).order_by("sort_key"))


def stations_told_of(person: User) -> list[int] | None:
    """Their own crews', and those that would else be told to nobody. None for all."""
    crews = own_crews(person)
    if not crews:
        return None
    crews += unattended_crews(person.district_id) if person.district_id else []
    return list(Station.objects.filter(of_crews(crews)).values_list("pk", flat=True))


def beyond_own_crews(person: User) -> dict[str, str]:
    """For a message's link to a list, which else opens on fewer stations than the message told of."""
    told_of_more = person.district_id and own_crews(person) and unattended_crews(person.district_id)
    return EVERY_CREW if told_of_more else {}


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
