"""Creating and changing railways, districts and crews."""

from collections.abc import Iterable
from functools import cache
from zoneinfo import available_timezones

from django.db import transaction
from django.utils.translation import gettext as _

from maintenance.accounts.models import FORM_HEADING, Crew, District, Railway, Role, User
from maintenance.accounts.rights import covers, require, require_admin_of
from maintenance.accounts.saving import field_problems, save_audited, tidied
from maintenance.base.doubts import object_to
from maintenance.base.feed import note_changes
from maintenance.base.jobs import queue
from maintenance.base.keys import search_key
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase

time_zones = cache(available_timezones)


@transaction.atomic
def create_railway(*, by: User, name: str, heading: str = "") -> Railway:
    require_admin_of(by)
    return _save_railway(by, Railway(), name, heading)


@transaction.atomic
def rename_railway(*, by: User, railway: Railway, name: str, heading: str | None = None) -> Railway:
    """With no `heading` it keeps its own. A blank one brings back the form's."""
    require_admin_of(by, railway)
    railway = Railway.objects.select_for_update().get(pk=railway.pk)
    former = railway.heading
    _save_railway(by, railway, name, former if heading is None else heading)
    if railway.heading != former:
        note_changes(("district", pk, pk) for pk in railway.districts.values_list("pk", flat=True))
    return railway


def _save_railway(by: User, railway: Railway, name: str, heading: str) -> Railway:
    values = {"name": name, "heading": heading.strip() or FORM_HEADING}
    field_problems(Railway, values).raise_if_any()
    _refuse_twin("name", name, railway.name, Railway.objects.values_list("name", flat=True))
    save_audited(by, railway, values, {"name": _("There is already a railway of this name.")})
    return railway


@transaction.atomic
def create_district(
    *, by: User, code: str, name: str, railway: str, timezone: str, railway_heading: str = ""
) -> District:
    """`railway` is a name. An administrator of everything may give a new one, which is then created.

    `railway_heading`, if given, becomes the heading of that whole railway.
    """
    require_admin_of(by, by.railway)
    values = {"code": code, "name": name, "timezone": timezone}
    problems = _district_problems(values)
    if refused := field_problems(Railway, {"name": railway}):
        problems["railway"] = refused["name"]
    if railway_heading and (refused := field_problems(Railway, {"heading": railway_heading})):
        problems["railway_heading"] = refused["heading"]
    problems.raise_if_any()
    owner = railway_named(by, railway)
    if railway_heading:
        owner = rename_railway(by=by, railway=owner, name=owner.name, heading=railway_heading)
    district = _save_district(by, District(), {**values, "railway": owner})
    # The new district is in a railway administrator's scope from now on.
    vars(by).pop("district_ids", None)
    return district


@transaction.atomic
def change_district(*, by: User, district: District, code: str, name: str, timezone: str) -> District:
    require_admin_of(by, district=district)
    values = {"code": code, "name": name, "timezone": timezone}
    _district_problems(values).raise_if_any()
    district = District.objects.select_for_update().get(pk=district.pk)
    if tidied(timezone) != district.timezone:
        queue("due:settle_district", district_id=district.pk)
    return _save_district(by, district, {**values})


def _district_problems(values: dict[str, str]) -> Problems:
    problems = field_problems(District, values)
    if "timezone" not in problems and tidied(values["timezone"]) not in time_zones():
        problems["timezone"] = _("Give a time zone by its name, such as Asia/Yekaterinburg.")
    return problems


def railway_named(by: User, name: str) -> Railway:
    """An administrator of everything may name a new one, which is then created."""
    if refused := field_problems(Railway, {"name": name}):
        raise Invalid({"railway": refused["name"]})
    name = str(tidied(name))
    if railway := Railway.objects.visible_to(by).filter(name=name).first():
        return railway
    if not covers(by, None, None):
        raise Invalid({"railway": _("You may add districts only to your own railway.")})
    _refuse_twin("railway", name, "", Railway.objects.values_list("name", flat=True))
    try:
        save_audited(by, railway := Railway(), {"name": name}, {})
    except Invalid:
        # Another request has just created it.
        return Railway.objects.get(name=name)
    return railway


def _refuse_twin(key: str, name: object, own: str, taken: Iterable[str]) -> None:
    """ШЧ-5 and шч-5 would pass for one. The same name exactly is left to the database's constraint."""
    name, others, problems = str(tidied(name)), set(taken) - {own}, Problems()
    twin = next((other for other in sorted(others) if search_key(other) == search_key(name) != ""), None)
    if twin and name != own and name not in others:
        cause = phrase("“%(other)s” already exists, and “%(name)s” differs from it only in case or spelling.")
        object_to(problems, key, "near_duplicate", cause.given(other=twin, name=name))
    problems.raise_if_any()


def _save_district(by: User, district: District, values: dict[str, object]) -> District:
    _refuse_twin("code", values["code"], district.code, District.objects.values_list("code", flat=True))
    save_audited(by, district, values, {"code": _("There is already a district with this code.")})
    return district


@transaction.atomic
def create_crew(*, by: User, district: District, name: str) -> Crew:
    require(by, Role.ADMIN, district.pk)
    return _save_crew(by, Crew(district=district), name)


@transaction.atomic
def rename_crew(*, by: User, crew: Crew, name: str) -> Crew:
    require(by, Role.ADMIN, crew.district_id)
    return _save_crew(by, Crew.objects.select_for_update().get(pk=crew.pk), name)


def _save_crew(by: User, crew: Crew, name: str) -> Crew:
    field_problems(Crew, {"name": name}).raise_if_any()
    _refuse_twin("name", name, crew.name, crew.district.crews.values_list("name", flat=True))
    save_audited(by, crew, {"name": name}, {"name": _("The district already has a crew of this name.")})
    return crew
