"""Who hears of a district's troubles."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from maintenance.accounts.models import District, Role, User


def overseers() -> QuerySet[User]:
    """The supervisors. In a district with none of its own, its engineers and administrators stand in."""
    people = User.objects.filter(is_active=True)
    supervised = Exists(people.filter(role=Role.SUPERVISOR, district=OuterRef("district")))
    stands_in = Q(~supervised, role__in=[Role.ENGINEER, Role.ADMIN], district__isnull=False)
    return people.filter(Q(role=Role.SUPERVISOR) | stands_in)


def overseers_of(district: District) -> QuerySet[User]:
    everywhere = Q(district=None, railway=None)
    return overseers().filter(Q(district=district) | Q(railway=district.railway_id) | everywhere)
