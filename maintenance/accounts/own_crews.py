"""The crews that a supervisor answers for. They narrow what is shown first, and change no right."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q, QuerySet

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Crew, Role, User
from maintenance.accounts.rights import may, require_admin_of
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase

# In a page's address, it asks for the whole district.
EVERY_CREW = {"crews": "all"}


def crews_open_to(person: User) -> QuerySet[Crew]:
    """Those that may be the person's own."""
    crews = Crew.objects.visible_to(person).order_by("district__sort_key", "sort_key")
    return crews if may(person, Role.SUPERVISOR) and not person.is_service else crews.none()


def own_crews(person: User) -> list[Crew]:
    """Empty for someone who sees all. A crew that an earlier role or district gave does not count."""
    return list(crews_open_to(person).filter(supervisors=person.pk))


def of_crews(crews: Collection[Crew]) -> Q:
    """These crews' stations. One with no crew is everyone's in its district, or it would be nobody's."""
    return Q(crew__in=crews) | Q(crew=None, district__in={crew.district_id for crew in crews})


@transaction.atomic
def choose_crews(*, by: User, person: User, crews: Collection[Crew]) -> None:
    """By the person, or by their administrator."""
    if by.pk != person.pk:
        require_admin_of(by, person.railway, person.district)
    person = User.objects.select_for_update().get(pk=person.pk)
    chosen = list(crews_open_to(person).filter(pk__in=[crew.pk for crew in crews]))
    if crews and person.is_service:
        raise Invalid({"supervised_crews": phrase("A service account answers for no crew.")})
    if crews and not may(person, Role.SUPERVISOR):
        raise Invalid({"supervised_crews": phrase("A reader or an electromechanic answers for no crew.")})
    if len(chosen) < len(set(crews)):
        raise Invalid({"supervised_crews": phrase("The crew belongs to another district.")})
    before = list(person.supervised_crews.order_by("district__sort_key", "sort_key"))
    if before != chosen:
        person.supervised_crews.set(chosen)
        names = [", ".join(map(str, each)) for each in (before, chosen)]
        audit_line(by, "changed", person, person.district_id, {"supervised_crews": names}).save()
