"""The ids by which the railway's own systems know a person, a station, a point or a unit.

Within a district, two objects of a kind that are both in use cannot share one. Any other sharing within a
railway is a doubt: a renewed point may keep its predecessor's id, and a district cannot mend its neighbour's.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from django.db.models import Q

from maintenance.accounts.models import District, Railway, Role, User
from maintenance.base.doubts import question
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase

TAKEN = phrase("The id “%(id)s” already belongs to “%(other)s”.")
REUSED = phrase(
    "The id “%(id)s” also belongs to “%(other)s”. The railway's systems may take the two for one."
)
ELSEWHERE = phrase(
    "The id “%(id)s” is also used elsewhere on the railway. Its systems may take the two for one."
)


class Holder(NamedTuple):
    name: str
    # The district's id, or a person's scope.
    place: Hashable
    # A retired point, or a closed account.
    is_former: bool = False


def read_external_id(value: object) -> str:
    return typed.read_text(value, text_limits.EXTERNAL_ID, required=False)


def judge_sharing(problems: Problems, external_id: str, own: Holder, others: Iterable[Holder]) -> None:
    """`others` have this id already. One of another place is not named, since the caller may not see it."""
    others = list(others)
    near = sorted((other for other in others if other.place == own.place), key=lambda one: one.is_former)
    if near and not (own.is_former or near[0].is_former):
        problems["external_id"] = TAKEN.given(id=external_id, other=near[0].name)
    elif near:
        question(
            problems, "external_id", "external_id_reused", REUSED.given(id=external_id, other=near[0].name)
        )
    elif others:
        question(problems, "external_id", "external_id_elsewhere", ELSEWHERE.given(id=external_id))


def person_as_holder(person: User) -> Holder:
    return Holder(
        f"{person.name} ({person.login})", (person.railway_id, person.district_id), not person.is_active
    )


def people_around(railway: Railway | None, district: District | None) -> Q:
    """Those whom one railway's systems meet beside a person of this scope."""
    railway_id = district.railway_id if district else railway and railway.pk
    if railway_id is None:
        return Q()
    return Q(railway=railway_id) | Q(district__railway=railway_id) | Q(railway=None, district=None)


def check_person(problems: Problems, stored: User, values: Mapping[str, Any]) -> None:
    """An id is judged when these values give it, move it to another scope or bring it back into use."""
    standing = {field: values[field] for field in ("railway", "district", "is_active")}
    wanted = User(external_id=read_external_id(values["external_id"]), **standing)
    own, before = person_as_holder(wanted), person_as_holder(stored)
    is_as_before = (wanted.external_id, own.place) == (stored.external_id, before.place)
    if not wanted.external_id or (is_as_before and (own.is_former or not before.is_former)):
        return
    # As `change_person` locks them, so two administrators cannot give one id at once.
    list(User.objects.filter(role=Role.ADMIN, is_active=True).order_by("pk").select_for_update(no_key=True))
    others = User.objects.filter(people_around(wanted.railway, wanted.district)).exclude(pk=stored.pk)
    holders = map(person_as_holder, others.filter(external_id=wanted.external_id).order_by("pk"))
    judge_sharing(problems, wanted.external_id, own, holders)
